// The table of trucks, and the choice of late or changed ones.

const FILTERS = { all: () => true, late: (truck) => truck.late > 0, changed: (truck) => Boolean(truck.change) };
const table = { order: trucks.toSorted((a, b) => b.cost - a.cost || b.late - a.late), shown: 100 };

const number = (words) => html("td", { class: "number" }, words);

function dueCells(truck) {
  const late = truck.late ? html("b", { class: "late" }, `▲ ${showDuration(truck.late)}`) : "on time";
  const cells = truck.due === null ? ["", ""] : [showTime(truck.due), late];
  return [...cells, showDuration(truck.turnaround)].map(number);
}

function truckRows(truck) {
  const visits = truck.visits.map((visit) => {
    const load = visit.load.map(([product, units]) => `${showCount(units)} × ${product}`).join(", ");
    return line(`${showSpan(visit)} · ${showPlace(visit)}  `, html("span", {}, load));
  });
  const cells = [
    html("td", {}, button({}, truck.name, () => goTo(truck))),
    html("td", { class: "side" }, html("i", { class: truck.side }), truck.side),
    number(showTime(truck.release)),
    html("td", { class: "visits" }, ...visits),
    number(showTime(truck.leaves)),
    ...(withDueTime.length ? dueCells(truck) : []),
    number(showDuration(truck.waiting)),
  ];
  const remarks = remarksOn(truck);
  if (!remarks.length) return [html("tr", {}, ...cells)];
  const below = html("tr", {}, html("td", {}), html("td", { colspan: cells.length - 1 }, ...remarks));
  return [html("tr", { class: "continued" }, ...cells), below];
}

function showTable() {
  const wanted = table.order.filter(view.wanted);
  replaceContent(find("#trucks tbody"), wanted.slice(0, table.shown).flatMap(truckRows));
  find("#more").hidden = table.shown >= wanted.length;
  find("#more span").textContent = `The first ${showCount(table.shown)} of ${showCount(wanted.length)} trucks.`;
}

function sortTable(heading, key) {
  const words = new Intl.Collator(undefined, { numeric: true });
  const compare = typeof trucks[0][key] === "string" ? words.compare : (a, b) => (a ?? Infinity) - (b ?? Infinity) || 0;
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.children) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  table.order.sort((a, b) => sign * compare(a[key], b[key]));
  showTable();
}

function filterTrucks() {
  view.wanted = FILTERS[find("#filter").value];
  showTable();
  draw();
}

function enableTable() {
  find("#filter").addEventListener("change", filterTrucks);
  find("#list-late")?.addEventListener("click", () => {
    find("#filter").value = "late";
    filterTrucks();
    find("#trucks").scrollIntoView();
  });
  for (const control of document.querySelectorAll("[data-sort]")) {
    control.addEventListener("click", () => sortTable(control.parentNode, control.dataset.sort));
  }
  find("#more button").addEventListener("click", () => {
    table.shown = trucks.length;
    showTable();
  });
  showTable();
}
