// Draws the stretch of time in view. A door's visits are one path, so that a large day stays quick.

const LEFT = 64, RIGHT = 64, TOP = 20, GAP = 12, CURVE = 56, AXIS = 24;
const LANE = day.docks.reduce((count, dock) => count + dock.lanes.length, 0) <= 24 ? 28 : 18;
const links = find("#links");
let width = 0;

const xOf = (time) => LEFT + ((time - view.from) / (view.to - view.from)) * (width - LEFT - RIGHT);
const timeOf = (x) => view.from + ((x - LEFT) / (width - LEFT - RIGHT)) * (view.to - view.from);
const xInView = (time) => Math.min(Math.max(xOf(time), LEFT), width - RIGHT);
const inView = (visit) => visit.end > view.from && visit.start < view.to;
const laneTop = (lane) => TOP + lane.row * LANE;
const laneMiddle = (lane) => laneTop(lane) + LANE / 2;
const waitLevel = (visit) => laneTop(visit.lane) + LANE - 2; // below the names of other trucks
const stockTop = (dock) => TOP + dock.lanes.length * LANE + GAP;

const path = (kind, outline) => svg("path", { class: kind, d: outline });
const text = (kind, x, y, words) => svg("text", { class: kind, x, y }, words);
const box = (left, right, top, height) => `M${left} ${top}H${right}v${height}H${left}z`;

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "11px system-ui, sans-serif";
const widthOf = (words) => ruler.measureText(words).width;

function draw() {
  width = find("#chart").clientWidth;
  for (const dock of day.docks) if (!dock.section.hidden) drawDock(dock);
  drawQueues();
  drawLinks();
}

function drawDock(dock) {
  const top = stockTop(dock), bottom = top + CURVE;
  const bands = dock.lanes.map((lane) => box(LEFT, width - RIGHT, laneTop(lane) + 1, LANE - 2));
  show(dock.svg, bottom + AXIS, [
    path("band", bands.join("")),
    ...axis(bottom),
    text("end", width, TOP - 9, "door use"),
    ...dock.lanes.flatMap(laneShapes),
    ...curve(dock.stock, "stock", "stock", top, dock.capacity),
    ...boundLines(bottom),
  ]);
}

function drawQueues() {
  const bottom = TOP + 2 * CURVE + GAP;
  show(find("#queues svg"), bottom + AXIS, [
    ...axis(bottom),
    ...curve(day.queues.inbound, "inbound", "inbound", TOP, null),
    ...curve(day.queues.outbound, "outbound", "outbound", TOP + CURVE + GAP, null),
  ]);
}

function show(picture, height, shapes) {
  picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
  replaceContent(picture, shapes);
}

function axis(bottom) {
  const room = Math.max(80, widthOf(showTime(Math.round(view.to))) + 24);
  const most = Math.max(2, (width - LEFT - RIGHT) / room);
  const step = day.timeSteps.find((size) => size * most >= view.to - view.from);
  const marks = [];
  for (let time = Math.ceil(view.from / step) * step; time <= view.to; time += step) marks.push(time);
  return [
    path("grid", marks.map((time) => `M${xOf(time)} ${TOP}V${bottom + 4}`).join("")),
    ...marks.map((time) => text("middle", xOf(time), bottom + 13, showTime(time))),
  ];
}

function laneShapes(lane) {
  const visits = lane.visits.filter(inView), faded = view.followed ? " faded" : "";
  return [
    text("end", LEFT - 8, laneMiddle(lane), lane.name),
    text("end", width, laneMiddle(lane), `${Math.round(100 * lane.use)}%`),
    path(lane.side + faded, visits.map(bar).join("")),
    ...lane.visits.filter((visit) => visit.truck === view.followed).flatMap(highlight),
    ...visits.flatMap((visit, i) => nameOn(visit, visits[i + 1])),
  ];
}

function bar(visit) {
  const left = xInView(visit.start), length = xInView(visit.end) - left;
  // A sliver of space tells back-to-back visits apart.
  return box(left, left + Math.max(length - Math.min(1, length / 4), 0.5), laneTop(visit.lane) + 2, LANE - 4);
}

function highlight(visit) {
  const wait = path("wait", `M${xInView(visit.ready)} ${waitLevel(visit)}H${xInView(visit.start)}`);
  return inView(visit) ? [wait, path(`${visit.truck.side} followed`, bar(visit))] : [wait];
}

// On the bar, or else between it and the next.
function nameOn(visit, following) {
  const { truck } = visit, left = xInView(visit.start), right = xInView(visit.end), room = right - left - 4;
  const faded = view.followed && truck !== view.followed, y = laneMiddle(visit.lane);
  truck.nameWidth ??= widthOf(truck.name);
  const name = truck.nameWidth <= room ? truck.name : shortened(truck.name, room);
  if (name) return [text(`middle ${faded ? "faded" : `on-${truck.side}`}`, (left + right - 1) / 2, y, name)];
  const fitsBeside = right + truck.nameWidth + 14 <= xInView(following?.start ?? view.to);
  return fitsBeside ? [text(faded ? "faded" : "beside", right + 2, y, truck.name)] : [];
}

// The first few letters of a name would look like another truck's, so a narrow bar gets none.
function shortened(name, room) {
  if (room < 56) return "";
  const letters = [...name];
  while (widthOf(letters.join("") + "…") > room) letters.pop();
  return letters.join("") + "…";
}

function curve(steps, kind, title, top, capacity) {
  const peak = peakOf(steps), ceiling = capacity ?? peak, bottom = top + CURVE;
  const yOf = (level) => bottom - (CURVE * level) / Math.max(ceiling, 1);
  const corners = steps.times.map((time, i) => (
    time > view.from && time <= view.to ? `H${xOf(time)}V${yOf(steps.levels[i])}` : ""
  ));
  const outline = `M${LEFT} ${bottom}V${yOf(levelAt(steps, view.from))}${corners.join("")}H${width - RIGHT}V${bottom}`;
  return [
    path("grid", `M${LEFT} ${bottom}H${width - RIGHT}`),
    path(`area ${kind}`, outline),
    ...(capacity === null ? [] : [path("capacity", `M${LEFT} ${yOf(capacity)}H${width - RIGHT}`)]),
    text("end", LEFT - 8, top + CURVE / 2, title),
    text("", width - RIGHT + 6, yOf(ceiling), showCount(ceiling)),
  ];
}

function boundLines(bottom) {
  const { proven, claimed } = day.bounds;
  const shown = (time) => time !== null && time >= view.from && time <= view.to;
  const line = (kind, time) => path(kind, `M${xOf(time)} ${TOP - 4}V${bottom}`);
  const words = `bound ${showTime(proven)}`, x = Math.max(xOf(proven), widthOf(words) + 12);
  return [
    ...(shown(claimed) ? [line("claimed", claimed)] : []),
    ...(shown(proven) ? [line("proven", proven), text("end strong", x, TOP - 10, words)] : []),
  ];
}

// The followed truck's way from each dock to the next, drawn over all of them.
function drawLinks() {
  const visits = view.followed?.visits ?? [], origin = links.getBoundingClientRect().top;
  const yOf = (visit) => visit.dock.svg.getBoundingClientRect().top - origin + waitLevel(visit);
  replaceContent(links, visits.slice(1).flatMap((next, i) => {
    const last = visits[i];
    if (last.dock.section.hidden || next.dock.section.hidden || next.ready < view.from || last.end > view.to) return [];
    return [path("", `M${xInView(last.end)} ${yOf(last)}L${xInView(next.ready)} ${yOf(next)}`)];
  }));
}
