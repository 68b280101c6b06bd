// After a slider is dragged, the arrow keys should turn the slides again.
addEventListener("pointerup", ({ target }) => target.type === "range" && setTimeout(() => target.blur()));
