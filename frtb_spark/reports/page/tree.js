// Searches the trees' lines, and gives the command that explains one. Names only ever go in as text.
(() => {
  const MOST_MATCHES = 50;
  const byId = id => document.getElementById(id);
  const trees = byId("trees");
  const lines = [...trees.querySelectorAll(".line:not(.heading):not(.rest)")];
  const folded = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const texts = lines.map(line => folded(line.querySelector(".name").textContent));

  // The lines from the top of a tree down to this one.
  function pathTo(line) {
    const path = [line];
    let above = (line.tagName === "SUMMARY" ? line.parentElement : line).parentElement;
    for (; !above.classList.contains("tree"); above = above.parentElement) path.unshift(above.firstElementChild);
    return path;
  }

  // Each line carries its own flags, quoted for a shell. The lowest node replaces those above it.
  function commandFor(line) {
    const flags = Object.assign({}, ...pathTo(line).map(step => ({...step.dataset})));
    return [line.closest(".tree").dataset.command, flags.node, flags.riskClass, flags.bucket].filter(Boolean).join(" ");
  }

  function element(tag, className, ...children) {
    const made = document.createElement(tag);
    made.className = className;
    made.append(...children);
    return made;
  }

  function reveal(line) {
    trees.querySelector(".found")?.classList.remove("found");
    for (const step of pathTo(line).slice(0, -1)) step.parentElement.open = true;
    line.closest(".tree").open = true;
    line.classList.add("found");
    if (line.tagName !== "SUMMARY") line.tabIndex = -1;
    line.focus({preventScroll: true});
    line.scrollIntoView({block: "center"});
  }

  function match(line) {
    const ownName = step => step.querySelector(".name").firstChild.textContent.trim();
    const place = [line.closest(".tree").firstElementChild.textContent, ...pathTo(line).slice(1, -1).map(ownName)];
    const contribution = line.querySelector(".sum");
    const figure = contribution ?? line.querySelector(".alone");
    const button = element(
      "button", "",
      element("span", "", line.querySelector(".name").textContent, element("span", "note", place.join(" › "))),
      element("span", "", figure.textContent, element("span", "note", contribution ? "contribution" : "stand-alone")),
    );
    button.addEventListener("click", () => reveal(line));
    return element("li", "", button);
  }

  function search() {
    const words = folded(byId("search").value).split(/\s+/).filter(Boolean);
    const found = words.length ? lines.filter((_, place) => words.every(word => texts[place].includes(word))) : [];
    const count = found.length.toLocaleString("en");
    let outcome = found.length === 1 ? "1 line matches." : `${count} lines match.`;
    if (!found.length) outcome = "No line on this page matches. It may be among those left out.";
    if (found.length > MOST_MATCHES) outcome += ` These are the first ${MOST_MATCHES}.`;
    byId("outcome").textContent = words.length ? outcome : "";
    byId("matches").replaceChildren(...found.slice(0, MOST_MATCHES).map(match));
    byId("beyond").hidden = !words.length;
  }

  function follow(event) {
    const line = event.target.closest(".line:not(.heading)");
    if (!line) return;
    byId("command").textContent = commandFor(line);
    byId("further").hidden = false;
  }

  byId("search").addEventListener("input", search);
  byId("search").addEventListener("keydown", event => {
    if (event.key === "Enter") byId("matches").querySelector("button")?.click();
  });
  trees.addEventListener("focusin", follow);
  trees.addEventListener("click", follow);
  trees.querySelector(".search").hidden = false;
})();
