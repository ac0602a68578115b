// Moving through time, by button, key, wheel and drag.

const SHORTEST_VIEW = Math.min(day.clock ? 1000 : 10, day.end - day.begin);
let drawPending = false;

function drawSoon() {
  if (drawPending) return;
  drawPending = true;
  requestAnimationFrame(() => {
    drawPending = false;
    draw();
  });
}

const allowedLength = (length) => Math.min(Math.max(length, SHORTEST_VIEW), day.end - day.begin);

function look(from, length) {
  length = allowedLength(length);
  view.from = Math.min(Math.max(from, day.begin), day.end - length);
  view.to = view.from + length;
  drawSoon();
}

function zoom(factor, around = (view.from + view.to) / 2) {
  const before = view.to - view.from, after = allowedLength(before / factor);
  look(around - ((around - view.from) * after) / before, after);
}

const pan = (share) => look(view.from + share * (view.to - view.from), view.to - view.from);
const panByPixels = (pixels) => pan(pixels / (width - LEFT - RIGHT));
const timeUnder = (event) => timeOf(event.clientX - find("#chart").getBoundingClientRect().left);

function enableZoom() {
  const controls = [
    ["#zoom-in", ["+", "="], () => zoom(2)],
    ["#zoom-out", ["-"], () => zoom(1 / 2)],
    ["#earlier", ["ArrowLeft"], () => pan(-1 / 4)],
    ["#later", ["ArrowRight"], () => pan(1 / 4)],
    ["#whole-day", ["0"], () => look(day.begin, Infinity)],
  ];
  for (const [button, , act] of controls) find(button).addEventListener("click", act);
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input, select")) return;
    controls.find(([, keys]) => keys.includes(event.key))?.[2]();
  });
  find("#chart").addEventListener("wheel", onWheel, { passive: false });
}

// The plain wheel is left to scroll the page. A touchpad's pinch arrives as Ctrl + wheel.
function onWheel(event) {
  if (event.ctrlKey || event.metaKey) zoom(2 ** (-Math.max(-50, Math.min(event.deltaY, 50)) / 100), timeUnder(event));
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) panByPixels(event.deltaX);
  else return;
  event.preventDefault();
}

// A press that hardly moves is a click.
function enableDrag(picture, onClick) {
  let press = null;
  picture.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    press = { x: event.clientX, dragged: false };
    picture.setPointerCapture(event.pointerId);
  });
  picture.addEventListener("pointermove", (event) => {
    if (!press || (!press.dragged && Math.abs(event.clientX - press.x) < 4)) return;
    panByPixels(press.x - event.clientX);
    press = { x: event.clientX, dragged: true };
  });
  picture.addEventListener("pointerup", (event) => {
    if (press && !press.dragged) onClick(event);
    press = null;
  });
  picture.addEventListener("pointercancel", () => (press = null));
}
