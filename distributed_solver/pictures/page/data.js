// The day, what is being looked at, and how times and names are written. Times are in thousandths.

const ONE_DAY = 1440 * 1000;

const find = (selector) => document.querySelector(selector);
const day = JSON.parse(find("#data").textContent);
const view = { from: day.begin, to: day.end, followed: null, wanted: () => true };

const trucks = day.trucks.map(([name, side, rows, due, remarks]) => {
  const truck = { name, side, due, cost: 0, ...remarks };
  truck.visits = rows.map(([dock, row, ready, start, end, load, signs]) => (
    { truck, dock: day.docks[dock], door: day.docks[dock].doors[row], ready, start, end, load, signs }
  ));
  truck.release = truck.visits[0].ready;
  truck.start = truck.visits[0].start;
  truck.leaves = Math.max(...truck.visits.map((visit) => visit.end));
  truck.late = due === null ? 0 : Math.max(0, truck.leaves - due);
  truck.turnaround = Math.max(0, truck.leaves - truck.release);
  truck.waiting = truck.visits.reduce((sum, visit) => sum + Math.max(0, visit.start - visit.ready), 0);
  return truck;
});
const withDueTime = trucks.filter((truck) => truck.due !== null);

function placeVisits() {
  document.querySelectorAll(".dock").forEach((section, number) => {
    const dock = day.docks[number];
    dock.section = section;
    dock.svg = section.querySelector("svg");
    dock.doors.forEach((door, row) => Object.assign(door, { row, visits: [] }));
  });
  for (const visit of trucks.flatMap((truck) => truck.visits).sort((a, b) => a.start - b.start)) {
    visit.door.visits.push(visit);
  }
}

const levelAt = (profile, time) => profile.levels[profile.times.findLastIndex((at) => at <= time)] ?? profile.opening;
const peakOf = (profile) => profile.levels.reduce((peak, level) => Math.max(peak, level), profile.opening);

const numbers = new Intl.NumberFormat("en-US");
const showCount = (count) => numbers.format(count);
const showDuration = (length) => length / 1000 + (day.clock ? " min" : "");
const showPlace = (visit) => `${visit.dock.name}, door ${visit.door.painted}`;
const showLateness = (truck) => `${showDuration(truck.late)} late`;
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
