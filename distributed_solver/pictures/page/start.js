placeVisits();
enableZoom();
enableHover();
enableFinder();
enableTable();
for (const dock of day.docks) enableDrag(dock.svg, (event) => follow(visitUnder(dock, event)?.truck ?? null));
if (duePicture) enableDrag(duePicture, (event) => follow(dueTruckUnder(event)));
enableDrag(find("#queues svg"), () => follow(null));
find("#print").addEventListener("click", () => print());
// A notebook's frame may get its width only after this has run, and with no resize event.
new ResizeObserver(() => find("#chart").clientWidth !== width && drawSoon()).observe(find("#chart"));
follow(null);
