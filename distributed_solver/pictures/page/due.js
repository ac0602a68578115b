// Each truck at its due time: above the line by how late it leaves, or below by its time to spare.

const HALF = 50, DUE_LINE = TOP + HALF;
const duePicture = find("#due svg");
const mostLate = withDueTime.reduce((most, truck) => Math.max(most, truck.late), 0);
const mostToSpare = withDueTime.reduce((most, truck) => Math.max(most, truck.due - truck.leaves), 0);

// A due time beyond the day stands at its edge.
const dueTimeOf = (truck) => Math.min(Math.max(truck.due, day.begin), day.end);
const duePoint = (truck) => [
  xOf(dueTimeOf(truck)),
  DUE_LINE + ((HALF - 6) * (truck.due - truck.leaves)) / Math.max(truck.late ? mostLate : mostToSpare, 1),
];
const dueInView = () => withDueTime.filter((truck) => isShown(dueTimeOf(truck)));

function dueMark(truck) {
  const [x, y] = duePoint(truck);
  return truck.late ? `M${x} ${y - 5}l4.5 8h-9z` : `M${x - 3} ${y}a3 3 0 1 0 6 0a3 3 0 1 0 -6 0`;
}

function drawDueTimes() {
  const marks = (kind, wanted) => path(kind, dueInView().filter(wanted).map(dueMark).join(""));
  const scale = (most, y) => (most ? [text("", width - RIGHT + 8, y, showDuration(most))] : []);
  show(duePicture, DUE_LINE + HALF + AXIS, [
    ...axis(DUE_LINE + HALF),
    path("zero", `M${LEFT} ${DUE_LINE}H${width - RIGHT}`),
    text("end", LEFT - 8, DUE_LINE - HALF / 2, "late"),
    text("end", LEFT - 8, DUE_LINE + HALF / 2, "to spare"),
    ...scale(mostLate, TOP + 6),
    ...scale(mostToSpare, DUE_LINE + HALF - 6),
    ...[true, false].flatMap((faded) => [
      marks(`on-time${faded ? " faded" : ""}`, (truck) => !truck.late && isFaded(truck) === faded),
      marks(`too-late${faded ? " faded" : ""}`, (truck) => truck.late && isFaded(truck) === faded),
    ]),
    ...nowLine(DUE_LINE + HALF),
  ]);
}

function dueTruckUnder(event) {
  const corner = duePicture.getBoundingClientRect();
  const distance = (truck) => {
    const [x, y] = duePoint(truck);
    return Math.hypot(corner.left + x - event.clientX, corner.top + y - event.clientY);
  };
  return dueInView().filter((truck) => distance(truck) <= 8).sort((a, b) => distance(a) - distance(b))[0] ?? null;
}
