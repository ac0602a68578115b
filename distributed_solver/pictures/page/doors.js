// One door's row. Visits that look alike are one path, so that a large day stays quick.

// Where in a row a closure is drawn, and how high: a shared door that is closed to one side is hatched by half.
const CLOSED_PART = { null: [0, 1], inbound: [0, 0.5], outbound: [0.5, 0.5] };

const isFaded = (truck) => (view.followed ? truck !== view.followed : !view.wanted(truck));
const looksOf = (visit) => visit.truck.side + (visit.signs.includes("past") ? " past" : "");

function doorShapes(door, breaks) {
  const visits = door.visits.filter(inView), outlines = new Map();
  for (const visit of visits) {
    const add = (kind, outline) => {
      const looks = isFaded(visit.truck) ? `${kind} faded` : kind;
      outlines.set(looks, (outlines.get(looks) ?? "") + outline);
    };
    const left = xInView(visit.start), top = rowTop(door);
    add(looksOf(visit), bar(visit));
    if (visit.truck.late) add("sign late", bar(visit));
    if (visit.truck.late) add("sign late-mark", `M${xInView(visit.end) - 1} ${top - 2}l6 10h-12z`);
    if (visit.truck.chance) add("sign risk", `M${xInView(visit.end) - 1} ${top - 2}l6 10h-12z`);
    if (visit.signs.includes("moved")) add("sign moved", `M${left - 4} ${top}l9 5l-9 5z`);
    if (visit.signs.includes("pinned")) add("sign pinned", box(left - 3, left + 4, top + ROW - 8, 7));
  }
  const paused = ([start, end]) => box(xInView(start), xInView(end), rowTop(door), ROW);
  const signsLast = [...outlines].sort(([a], [b]) => a.startsWith("sign") - b.startsWith("sign"));
  return [
    text("end", LEFT - 8, rowMiddle(door), door.name),
    text("end", width, rowMiddle(door), `${Math.round(100 * door.use)}%`),
    ...(door.closed.length ? [path("closed", door.closed.map((closure) => closedBox(door, closure)).join(""))] : []),
    ...signsLast.map(([looks, outline]) => path(looks, outline)),
    ...(breaks.length ? [path("break", breaks.map(paused).join(""))] : []),
    ...door.visits.filter((visit) => visit.truck === view.followed).flatMap(highlight),
    ...visits.flatMap((visit, i) => nameOn(visit, visits[i + 1])),
  ];
}

function closedBox(door, [start, end, side]) {
  const [below, share] = CLOSED_PART[side];
  return box(xInView(start), xInView(end), rowTop(door) + 1 + below * (ROW - 2), share * (ROW - 2));
}

function bar(visit) {
  const left = xInView(visit.start), length = xInView(visit.end) - left;
  // A sliver of space tells back-to-back visits apart.
  return box(left, left + Math.max(length - Math.min(1, length / 4), 0.5), rowTop(visit.door) + 2, ROW - 4);
}

function highlight(visit) {
  const { truck } = visit, y = waitLevel(visit);
  const shapes = [path("wait", `M${xInView(Math.min(visit.ready, visit.start))} ${y}H${xInView(visit.start)}`)];
  if (inView(visit)) shapes.push(path(truck.late ? "followed late" : "followed", bar(visit)));
  if (visit.end === truck.leaves && truck.due !== null && isShown(truck.due)) {
    const x = xOf(truck.due);
    shapes.push(path("due", `M${x} ${y - 7}l4.5 7l-4.5 7l-4.5 -7z`));
  }
  return shapes;
}

// On the bar, or else between it and the next. Where it fits, it says how late the truck is, or may be.
function nameOn(visit, following) {
  const { truck } = visit, left = xInView(visit.start), right = xInView(visit.end), room = right - left - 4;
  const faded = isFaded(truck), y = rowMiddle(visit.door);
  const figure = truck.late && visit.end === truck.leaves ? `+${truck.late / 1000}` : truck.chance;
  const names = figure ? [`${truck.name} ${figure}`, truck.name] : [truck.name];
  visit.nameWidths ??= names.map(widthOf);
  const name = names.find((_, i) => visit.nameWidths[i] <= room) ?? shortened(truck.name, room);
  if (name) return [text(`middle ${faded ? "faded" : `on-${looksOf(visit)}`}`, (left + right - 1) / 2, y, name)];
  const beside = names.find((_, i) => right + visit.nameWidths[i] + 14 <= xInView(following?.start ?? view.to));
  return beside ? [text(faded ? "faded" : "beside", right + 2, y, beside)] : [];
}

// The first few letters of a name would look like another truck's, so a narrow bar gets none.
function shortened(name, room) {
  if (room < 56) return "";
  const letters = [...name];
  while (widthOf(letters.join("") + "…") > room) letters.pop();
  return letters.join("") + "…";
}
