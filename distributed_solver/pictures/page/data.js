// The day, what is being looked at, and how times and names are written. Times are in thousandths.

const ONE_DAY = 1440 * 1000;

const find = (selector) => document.querySelector(selector);
const day = JSON.parse(find("#data").textContent);
const view = { from: day.begin, to: day.end, followed: null };

const trucks = day.trucks.map(([name, side, rows]) => {
  const truck = { name, side };
  truck.visits = rows.map(([dock, door, ready, start, end, load]) => (
    { truck, dock: day.docks[dock], door, ready, start, end, load }
  ));
  truck.release = truck.visits[0].ready;
  truck.start = truck.visits[0].start;
  truck.leaves = truck.visits.at(-1).end;
  truck.waiting = truck.visits.reduce((sum, visit) => sum + visit.start - visit.ready, 0);
  return truck;
});

function placeVisits() {
  document.querySelectorAll(".dock").forEach((section, number) => {
    const dock = day.docks[number];
    dock.section = section;
    dock.svg = section.querySelector("svg");
    dock.doors = new Map(dock.lanes.map((lane) => [lane.side + lane.door, lane]));
    dock.lanes.forEach((lane, row) => Object.assign(lane, { row, visits: [] }));
  });
  for (const visit of trucks.flatMap((truck) => truck.visits).sort((a, b) => a.start - b.start)) {
    visit.lane = visit.dock.doors.get(visit.truck.side + visit.door);
    visit.lane.visits.push(visit);
  }
}

const levelAt = (steps, time) => steps.levels[steps.times.findLastIndex((at) => at <= time)] ?? 0;
const peakOf = (steps) => steps.levels.reduce((peak, level) => Math.max(peak, level), 0);

const numbers = new Intl.NumberFormat("en-US");
const showCount = (count) => numbers.format(count);
const showDuration = (length) => length / 1000 + (day.clock ? " min" : "");
const showPlace = (visit) => `${visit.dock.name}, door ${visit.door}`;
const showSpan = (visit) => `${showTime(visit.start)} – ${showTime(visit.end)}`;

// As show_time in problem/clock.py. A thousandth of a minute is 60 ms.
function showTime(time) {
  if (!day.clock) return String(time / 1000);
  const days = Math.floor(time / ONE_DAY), midnight = Date.parse(day.firstDay) + days * ONE_DAY * 60;
  const clock = new Date((time % ONE_DAY) * 60).toISOString().slice(11, 23).replace(/(:00\.000|\.?0+)$/, "");
  if (midnight <= Date.parse("9999-12-31")) return `${new Date(midnight).toISOString().slice(0, 10)} ${clock}`;
  return days ? `${clock} +${days}d` : clock;
}

// Names only ever enter the page through here, as text nodes.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => (
  fill(document.createElementNS(find("#links").namespaceURI, tag), attributes, children)
);

function replaceContent(parent, nodes) {
  const content = document.createDocumentFragment();
  for (const node of nodes) content.append(node);
  parent.replaceChildren(content);
}
