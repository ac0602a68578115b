// Following one truck.

const MOST_MATCHES = 30;
const finder = find("#find"), dockChoice = find("#docks");

function button(attributes, words, act) {
  const node = html("button", attributes, words);
  node.addEventListener("click", act);
  return node;
}

function follow(truck) {
  view.followed = truck;
  finder.value = "";
  find("#route").hidden = find("#docks [value=route]").disabled = !truck;
  replaceContent(find("#route"), truck ? routeOf(truck) : []);
  if (!truck && dockChoice.value === "route") dockChoice.value = "all";
  showDocks();
}

function routeOf(truck) {
  return [
    html("span", {}, html("i", { class: truck.side }), html("b", {}, truck.name)),
    html("span", {}, ` ${truck.side}, released at ${showTime(truck.release)}, waits ${showDuration(truck.waiting)} `),
    ...truck.visits.map((visit, i) => (
      button({ class: "stop" }, `${i + 1}. ${showPlace(visit)} · ${showSpan(visit)}`, () => bringIntoView(visit))
    )),
    button({ id: "unfollow", title: "Escape" }, "Stop following", () => follow(null)),
    ...aboutDueTime(truck),
    ...remarksOn(truck),
  ];
}

// For a truck chosen by name, whose visits could be anywhere in a long page.
function goTo(truck) {
  dockChoice.value = "route";
  follow(truck);
  bringIntoView(truck.visits[0]);
}

function bringIntoView(visit) {
  if (visit.dock.section.hidden) dockChoice.value = "route";
  if (!inView(visit)) look((visit.start + visit.end - (view.to - view.from)) / 2, view.to - view.from);
  showDocks();
  scrollBy(0, visit.dock.svg.getBoundingClientRect().top + rowMiddle(visit.door) - innerHeight / 2);
}

function showDocks() {
  const choice = dockChoice.value;
  day.docks.forEach((dock, number) => {
    const visited = choice === "route" && view.followed.visits.some((visit) => visit.dock === dock);
    dock.section.hidden = !(choice === "all" || choice === String(number) || visited);
  });
  draw();
}

// An inbound and an outbound truck may share a name.
const fullName = (truck) => `${truck.name} (${truck.side})`;

function matching(typed) {
  const wanted = typed.trim().toLowerCase(), exact = (truck) => truck.name.toLowerCase() === wanted;
  const partly = (truck) => !exact(truck) && truck.name.toLowerCase().includes(wanted);
  return [...trucks.filter(exact), ...trucks.filter(partly)];
}

function enableFinder() {
  const suggest = () => replaceContent(
    find("#matches"),
    matching(finder.value).slice(0, MOST_MATCHES).map((truck) => html("option", { value: fullName(truck) })),
  );
  finder.addEventListener("focus", suggest);
  finder.addEventListener("input", () => {
    finder.setCustomValidity("");
    const chosen = trucks.find((truck) => fullName(truck) === finder.value);
    if (chosen) goTo(chosen);
    else suggest();
  });
  finder.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !finder.value) return;
    const [best] = matching(finder.value);
    if (best) return goTo(best);
    finder.setCustomValidity("No truck has this in its name.");
    finder.reportValidity();
  });
  dockChoice.addEventListener("change", showDocks);
  addEventListener("keydown", (event) => event.key === "Escape" && follow(null));
}
