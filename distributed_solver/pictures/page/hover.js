// What lies under the pointer.

const MOST_PRODUCTS_IN_TIP = 16;
const tip = find("#tip");

const heightIn = (picture, event) => event.clientY - picture.getBoundingClientRect().top;
const line = (...words) => html("div", {}, ...words);

function timeInView(event) {
  const time = timeUnder(event);
  return time >= view.from && time <= view.to ? time : null;
}

// A visit narrower than the pointer is found from a few pixels away.
function visitUnder(dock, event) {
  const lane = dock.lanes[Math.floor((heightIn(dock.svg, event) - TOP) / LANE)], time = timeInView(event);
  if (!lane || time === null) return null;
  const distance = (visit) => Math.max(visit.start - time, time - visit.end), reach = timeOf(3) - timeOf(0);
  return lane.visits.filter((visit) => distance(visit) <= reach).sort((a, b) => distance(a) - distance(b))[0] ?? null;
}

function aboutVisit(visit) {
  const { truck, load } = visit, waited = visit.start - visit.ready, hidden = load.length - MOST_PRODUCTS_IN_TIP;
  const row = (name, units) => html("tr", {}, html("td", {}, name), html("td", {}, showCount(units)));
  const total = (lines) => lines.reduce((sum, [, units]) => sum + units, 0);
  const rows = load.slice(0, MOST_PRODUCTS_IN_TIP).map(([product, units]) => row(product, units));
  if (hidden > 0) rows.push(row(`${showCount(hidden)} more`, total(load.slice(MOST_PRODUCTS_IN_TIP))));
  const units = `${showCount(total(load))} ${total(load) === 1 ? "unit" : "units"}`;
  return [
    line(html("b", {}, truck.name), ` ${truck.side === "inbound" ? "unloads" : "loads"} ${units}`),
    line(`${showPlace(visit)} · ${showSpan(visit)}`),
    line(
      `Visit ${truck.visits.indexOf(visit) + 1} of ${truck.visits.length}, `,
      waited ? `after waiting ${showDuration(waited)}` : "without waiting",
    ),
    html("table", {}, ...rows),
  ];
}

// The moment under the pointer, rounded to no finer than a pixel.
function momentUnder(event) {
  const time = timeInView(event), step = day.timeSteps.find((size) => size >= timeOf(1) - timeOf(0));
  return time === null ? null : Math.round(time / step) * step;
}

function aboutStock(dock, event) {
  const time = momentUnder(event);
  if (time === null || heightIn(dock.svg, event) < stockTop(dock)) return null;
  const limit = dock.capacity === null ? "" : ` of ${showCount(dock.capacity)}`;
  return [line(`Stock at ${showTime(time)}: `, html("b", {}, showCount(levelAt(dock.stock, time)) + limit))];
}

function aboutQueues(event) {
  const time = momentUnder(event);
  if (time === null) return null;
  const counts = Object.entries(day.queues).map(([side, steps]) => `${showCount(levelAt(steps, time))} ${side}`);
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
      showTip(event, visit ? aboutVisit(visit) : aboutStock(dock, event));
    };
    dock.svg.addEventListener("pointermove", hover);
    dock.svg.addEventListener("pointerdown", hover); // a finger cannot hover
  }
  find("#queues svg").addEventListener("pointermove", (event) => showTip(event, aboutQueues(event)));
  for (const picture of document.querySelectorAll("#chart section > svg")) {
    picture.addEventListener("pointerleave", (event) => (tip.hidden ||= event.pointerType !== "touch"));
  }
  addEventListener("scroll", () => (tip.hidden = true));
}
