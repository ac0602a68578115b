// Draws the stretch of time in view.

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "11px system-ui, sans-serif";
const widthOf = (words) => ruler.measureText(words).width;

const LEFT = day.docks.flatMap((dock) => dock.doors).reduce((room, door) => Math.max(room, widthOf(door.name) + 12), 64);
const RIGHT = 64, TOP = 20, GAP = 12, CURVE = 56, AXIS = 24;
const ROW = day.docks.reduce((count, dock) => count + dock.doors.length, 0) <= 24 ? 28 : 18;
const links = find("#links");
let width = 0;

const xOf = (time) => LEFT + ((time - view.from) / (view.to - view.from)) * (width - LEFT - RIGHT);
const timeOf = (x) => view.from + ((x - LEFT) / (width - LEFT - RIGHT)) * (view.to - view.from);
const xInView = (time) => Math.min(Math.max(xOf(time), LEFT), width - RIGHT);
const isShown = (time) => time >= view.from && time <= view.to;
const inView = (visit) => visit.end >= view.from && visit.start < view.to;
const rowTop = (door) => TOP + door.row * ROW;
const rowMiddle = (door) => rowTop(door) + ROW / 2;
const waitLevel = (visit) => rowTop(visit.door) + ROW - 2; // below the names of other trucks
const curveTop = (dock, number) => TOP + dock.doors.length * ROW + GAP + number * (CURVE + GAP);

const path = (kind, outline) => svg("path", { class: kind, d: outline });
const text = (kind, x, y, words) => svg("text", { class: kind, x, y }, words);
const box = (left, right, top, height) => `M${left} ${top}H${right}v${height}H${left}z`;

function draw() {
  width = find("#chart").clientWidth;
  for (const dock of day.docks) if (!dock.section.hidden) drawDock(dock);
  if (duePicture) drawDueTimes();
  drawQueues();
  drawLinks();
}

function drawDock(dock) {
  const bottom = curveTop(dock, dock.curves.length) - GAP;
  const bands = dock.doors.map((door) => box(LEFT, width - RIGHT, rowTop(door) + 1, ROW - 2));
  show(dock.svg, bottom + AXIS, [
    path("band", bands.join("")),
    ...axis(bottom),
    text("end", width, TOP - 9, "door use"),
    ...dock.doors.flatMap((door) => doorShapes(door, dock.breaks)),
    ...dock.curves.flatMap(({ profile, title, limit }, number) => curve(profile, title, curveTop(dock, number), limit)),
    ...boundLines(bottom),
    ...nowLine(bottom),
  ]);
}

function drawQueues() {
  const bottom = TOP + 2 * CURVE + GAP;
  show(find("#queues svg"), bottom + AXIS, [
    ...axis(bottom),
    ...curve(day.queues.inbound, "inbound", TOP, null),
    ...curve(day.queues.outbound, "outbound", TOP + CURVE + GAP, null),
    ...nowLine(bottom),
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
  const clearOfZone = (time) => !day.zone || xOf(time) - widthOf(showTime(time)) / 2 > widthOf(day.zone) + 6;
  return [
    ...(day.now === null ? [] : [path("bygone", box(LEFT, xInView(day.now), TOP, bottom - TOP))]),
    path("grid", marks.map((time) => `M${xOf(time)} ${TOP}V${bottom + 4}`).join("")),
    ...(day.zone ? [text("zone", 0, bottom + 13, day.zone)] : []),
    ...marks.filter(clearOfZone).map((time) => text("middle", xOf(time), bottom + 13, showTime(time))),
  ];
}

// The past may have overdrawn the stock, which shows as none, or have gone beyond a limit.
function curve(profile, title, top, limit) {
  const ceiling = peakOf(limit ?? profile), highest = Math.max(ceiling, peakOf(profile), 1), bottom = top + CURVE;
  const yOf = (level) => bottom - (CURVE * Math.max(level, 0)) / highest;
  const outline = (steps) => {
    const corners = steps.times.map((time, i) => (
      time > view.from && time <= view.to ? `H${xOf(time)}V${yOf(steps.levels[i])}` : ""
    ));
    return `${LEFT} ${yOf(levelAt(steps, view.from))}${corners.join("")}H${width - RIGHT}`;
  };
  return [
    path("grid", `M${LEFT} ${bottom}H${width - RIGHT}`),
    path(`area ${title}`, `M${LEFT} ${bottom}L${outline(profile)}V${bottom}`),
    ...(limit ? [path(title === "crew" ? "roster" : "capacity", `M${outline(limit)}`)] : []),
    text("end", LEFT - 8, top + CURVE / 2, title),
    text("", width - RIGHT + 6, yOf(ceiling), showCount(ceiling)),
  ];
}

const upright = (kind, time, bottom) => path(kind, `M${xOf(time)} ${TOP - 4}V${bottom}`);

function boundLines(bottom) {
  return Object.entries(day.bounds).filter(([, time]) => isShown(time)).flatMap(([kind, time]) => {
    const words = `bound ${showTime(time)}`, x = Math.max(xOf(time), widthOf(words) + 12);
    return [upright(kind, time, bottom), ...(kind === "proven" ? [text("end strong", x, TOP - 10, words)] : [])];
  });
}

function nowLine(bottom) {
  if (day.now === null || !isShown(day.now)) return [];
  return [upright("now", day.now, bottom), text("middle strong", xOf(day.now), TOP - 10, `now ${showTime(day.now)}`)];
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
