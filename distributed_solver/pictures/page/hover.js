// What lies under the pointer.

const MOST_PRODUCTS_IN_TIP = 16;
const tip = find("#tip");

const heightIn = (picture, event) => event.clientY - picture.getBoundingClientRect().top;
const line = (...words) => html("div", {}, ...words);

function timeInView(event) {
  const time = timeUnder(event);
  return time >= view.from && time <= view.to ? time : null;
}

const doorUnder = (dock, event) => dock.doors[Math.floor((heightIn(dock.svg, event) - TOP) / ROW)];

// A visit narrower than the pointer is found from a few pixels away.
function visitUnder(dock, event) {
  const door = doorUnder(dock, event), time = timeInView(event);
  if (!door || time === null) return null;
  const distance = (visit) => Math.max(visit.start - time, time - visit.end), reach = timeOf(3) - timeOf(0);
  return door.visits.filter((visit) => distance(visit) <= reach).sort((a, b) => distance(a) - distance(b))[0] ?? null;
}

function aboutDueTime(truck) {
  if (truck.due === null) return [];
  const margin = truck.late ? html("b", {}, showLateness(truck)) : `${showDuration(truck.due - truck.leaves)} to spare`;
  return [line(`Due at ${showTime(truck.due)}, leaves at ${showTime(truck.leaves)}: `, margin)];
}

function remarksOn(truck) {
  const remarks = { "Why late": truck.why, Unavoidable: truck.proof, Change: truck.change, "Under delays": truck.risk };
  return Object.entries(remarks).filter(([, words]) => words).map(([title, words]) => (
    html("div", { class: "remark" }, html("em", {}, `${title}: `), words)
  ));
}

function aboutClosure(dock, event) {
  const time = timeInView(event), closures = time === null ? [] : doorUnder(dock, event)?.closed ?? [];
  const lines = closures.filter(([start, end]) => start <= time && time < end).map(([start, end, side]) => (
    line(`Closed ${side ? `to ${side} trucks ` : ""}${showSpan({ start, end })}`)
  ));
  for (const [start, end] of time !== null && doorUnder(dock, event) ? dock.breaks : []) {
    if (start <= time && time < end) lines.push(line(`Break ${showSpan({ start, end })}`));
  }
  return lines.length ? lines : null;
}

function aboutVisit(visit) {
  const { truck, load } = visit, waited = visit.start - visit.ready, hidden = load.length - MOST_PRODUCTS_IN_TIP;
  const row = (name, units) => html("tr", {}, html("td", {}, name), html("td", {}, showCount(units)));
  const total = (lines) => lines.reduce((sum, [, units]) => sum + units, 0);
  const rows = load.slice(0, MOST_PRODUCTS_IN_TIP).map(([product, units]) => row(product, units));
  if (hidden > 0) rows.push(row(`${showCount(hidden)} more`, total(load.slice(MOST_PRODUCTS_IN_TIP))));
  const units = `${showCount(total(load))} ${total(load) === 1 ? "unit" : "units"}`;
  const work = load.length ? `${truck.side === "inbound" ? "unloads" : "loads"} ${units}` : "is booked";
  return [
    line(html("b", {}, truck.name), ` ${work}`),
    line(`${showPlace(visit)} · ${showSpan(visit)}`),
    line(
      `Visit ${truck.visits.indexOf(visit) + 1} of ${truck.visits.length}, `,
      waited > 0 ? `after waiting ${showDuration(waited)}` : "without waiting",
      ...visit.signs.filter((sign) => sign !== "moved").map((sign) => ` (${sign})`),
    ),
    ...aboutDueTime(truck),
    ...remarksOn(truck),
    html("table", {}, ...rows),
  ];
}

// The time under the pointer, rounded to no finer than a pixel.
function roundTimeUnder(event) {
  const time = timeInView(event), step = day.timeSteps.find((size) => size >= timeOf(1) - timeOf(0));
  return time === null ? null : Math.round(time / step) * step;
}

function aboutCurve(dock, event) {
  const time = roundTimeUnder(event);
  const under = dock.curves.findLast((_, number) => heightIn(dock.svg, event) >= curveTop(dock, number));
  if (time === null || !under) return null;
  const counts = [under.profile, under.limit].filter(Boolean).map((profile) => showCount(levelAt(profile, time)));
  const title = under.title === "crew" ? "Crew in use" : "Stock";
  return [line(`${title} at ${showTime(time)}: `, html("b", {}, counts.join(" of ")))];
}

function aboutQueues(event) {
  const time = roundTimeUnder(event);
  if (time === null) return null;
  const counts = Object.entries(day.queues).map(([side, profile]) => `${showCount(levelAt(profile, time))} ${side}`);
  return [line(`Waiting at ${showTime(time)}: `, html("b", {}, counts.join(", ")))];
}

function showTip(event, content) {
  tip.hidden = !content;
  if (!content) return;
  replaceContent(tip, content);
  const beside = (at, size, limit) => `${Math.max(0, at + 14 + size > limit ? at - 14 - size : at + 14)}px`;
  tip.style.left = beside(event.clientX, tip.offsetWidth, document.documentElement.clientWidth);
  tip.style.top = beside(event.clientY, tip.offsetHeight, innerHeight);
}

function enableHover() {
  for (const dock of day.docks) {
    const hover = (event) => {
      const visit = visitUnder(dock, event);
      find("#chart").classList.toggle("pointing", visit !== null);
      showTip(event, visit ? aboutVisit(visit) : aboutClosure(dock, event) ?? aboutCurve(dock, event));
    };
    dock.svg.addEventListener("pointermove", hover);
    dock.svg.addEventListener("pointerdown", hover); // a finger cannot hover
  }
  duePicture?.addEventListener("pointermove", (event) => {
    const truck = dueTruckUnder(event);
    find("#chart").classList.toggle("pointing", truck !== null);
    showTip(event, truck && [line(html("b", {}, truck.name)), ...aboutDueTime(truck), ...remarksOn(truck)]);
  });
  find("#queues svg").addEventListener("pointermove", (event) => showTip(event, aboutQueues(event)));
  for (const picture of document.querySelectorAll("#chart section > svg")) {
    picture.addEventListener("pointerleave", (event) => (tip.hidden ||= event.pointerType !== "touch"));
  }
  addEventListener("scroll", () => (tip.hidden = true));
}
