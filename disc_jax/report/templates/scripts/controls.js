// Parts that are changed in place, because to build one anew would drop the focus or a click.

const drawnIn = new WeakMap();

// `make` gives an item's element, and perhaps a function that brings it up to date.
function drawRows(list, items, keyOfItem, make) {
  const earlier = drawnIn.get(list) ?? new Map();
  const drawn = new Map(items.map((item) => [keyOfItem(item), earlier.get(keyOfItem(item)) ?? make(item)]));
  for (const [key, [part]] of earlier) if (!drawn.has(key)) part.remove();
  let next = list.firstElementChild;
  for (const item of items) {
    const [part, update] = drawn.get(keyOfItem(item));
    if (part === next) next = next.nextElementSibling;
    else list.insertBefore(part, next);
    update?.(item);
  }
  drawnIn.set(list, drawn);
}

function redraw(part, ...children) {
  const fresh = part.cloneNode();
  fresh.append(...children);
  if (!fresh.isEqualNode(part)) part.replaceChildren(...fresh.childNodes);
}

// What the reader is typing stays, unless the value itself has changed.
function fill(field, value) {
  if (field.defaultValue !== value) field.value = value;
  field.defaultValue = value;
}

// To choose does nothing until the button is pressed, since an arrow key chooses too.
function menu(description, verb, act) {
  const [select, button] = [element("select", { ariaLabel: description }), element("button", { disabled: true }, verb)];
  let [values, present, drawn] = [[], 0, ""];
  select.addEventListener("change", () => { button.disabled = select.selectedIndex === present; });
  button.addEventListener("click", () => {
    const value = values[select.selectedIndex];
    [select.selectedIndex, button.disabled] = [present, true];
    select.focus({ preventScroll: true });
    act(value);
  });
  return {
    part: element("span", { className: "menu" }, select, button),
    // Each option is a value and its text.
    offer(options, chosen) {
      values = options.map(([value]) => value);
      present = Math.max(values.indexOf(chosen), 0);
      if (drawn === JSON.stringify([options, present])) return;
      drawn = JSON.stringify([options, present]);
      select.replaceChildren(...options.map(([, text]) => element("option", {}, text)));
      [select.selectedIndex, button.disabled] = [present, true];
    },
  };
}

