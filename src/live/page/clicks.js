// A double click is one wish. Its second half may land on a control that has changed its meaning since the first.

const STILL_CLICKING_MS = 700;
let lastClick = {time: -Infinity, x: 0, y: 0, id: ""};

/**
 * Lets `act` handle a button's clicks, but none that goes on from a click at the same place.
 * @param {string} id @param {() => void} act
 * @param {boolean} repeats whether a further click on this same button is harmless, and so counts
 */
function onClick(id, act, repeats = false) {
  /** @type {HTMLElement} */ (document.getElementById(id)).onclick = (event) => {
    const goesOn = event.detail > 1 ||
        (event.detail > 0 && event.timeStamp - lastClick.time < STILL_CLICKING_MS &&
         Math.hypot(event.clientX - lastClick.x, event.clientY - lastClick.y) < 8);
    if (!goesOn || (repeats && lastClick.id === id)) act();
  };
}

// After the button's own handler.
document.addEventListener("click", (event) => {
  const {id} = /** @type {HTMLElement} */ (event.target);
  lastClick = {time: event.timeStamp, x: event.clientX, y: event.clientY, id};
});

// A key that is held down clicks again and again.
document.addEventListener("keydown", (event) => {
  if (event.repeat && event.target instanceof HTMLButtonElement && event.key === "Enter") event.preventDefault();
});
