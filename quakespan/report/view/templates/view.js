(() => {
  "use strict";
  const root = document.currentScript.parentElement;
  const one = (selector) => root.querySelector(selector);
  const all = (selector) => [...root.querySelectorAll(selector)];
  const data = JSON.parse(one(".scene").textContent);
  const { run } = data;
  const stage = one(".stage");
  const COLOURS = { deck: "#a9c4d8", concrete: "#b4b8bc", token: "#ddd6c4", bearing: "#3d4a54", dot: "#0072b2", gauge: "#b4b8bc" };
  const EYES = { Oblique: [-0.33, -0.88, 0.33], Side: [0, -1, 0], Plan: [0, -0.001, 1], End: [-1, 0, 0] };
  const SECONDS_A_CYCLE = 2;
  const state = { playing: false, clock: 0, busy: false, stale: false, held: false };

  const bytes = (text) => {
    const raw = atob(text), found = new Uint8Array(raw.length);
    for (let n = 0; n < raw.length; n++) found[n] = raw.charCodeAt(n);
    return found;
  };
  const poses = new Int16Array(bytes(data.poses).buffer);
  // The library reads markup in its labels.
  const plain = (text) => text.replace(/[&<>]/g, (x) => `&#${x.charCodeAt(0)};`);
  const named = new Array(data.points.length).fill("");
  for (const part of data.parts) for (const n of part.corners) named[n] = plain(part.name);

  function say(text) {
    one(".notice").textContent = text;
    one(".notice").hidden = !text;
    one(".live").hidden = Boolean(text);
  }

  /** Every point on the page's three axes, with one frame's movement times a factor. */
  function places(frame, factor) {
    const found = data.axes.map(() => new Array(data.points.length));
    data.points.forEach((point, n) => {
      const owner = data.owners[n], first = 6 * (frame * data.origins.length + owner);
      const pose = data.sizes.map((size, dof) => (factor ? factor * size * poses[first + dof] : 0));
      const arm = point.map((x, axis) => x - data.origins[owner][axis]);
      data.axes.forEach((axis, shown) => {
        const b = (axis + 1) % 3, c = (axis + 2) % 3;
        found[shown][n] = data.unit * (point[axis] + pose[axis] + pose[3 + b] * arm[c] - pose[3 + c] * arm[b]);
      });
    });
    return found;
  }

  // The light is fixed to the bridge, so that a part keeps its colour as it is turned.
  const resting = places(0, 0);
  for (const part of data.parts) {
    part.shades = part.faces.map(([a, b, c]) => {
      const [u, v] = [b, c].map((n) => resting.map((values) => values[n] - values[a]));
      const normal = [1, 2, 0].map((n) => u[n] * v[(n + 1) % 3] - u[(n + 1) % 3] * v[n]);
      return 0.68 + 0.38 * Math.abs((0.25 * normal[0] + 0.45 * normal[1] - 0.85 * normal[2]) / (Math.hypot(...normal) || 1));
    });
  }
  const shaded = (hex, shade) => `rgb(${[1, 3, 5].map((n) => Math.min(Math.round(shade * parseInt(hex.slice(n, n + 2), 16)), 255))})`;

  const frameNow = () => Math.min(Math.round(state.clock / run.interval), run.frames - 1);
  const reached = (component, frame) => component.from.filter((first) => first <= frame).length;

  function damageColours(frame) {
    const worst = new Map();
    for (const { components, states } of run.damage) {
      for (const component of components) {
        const now = states[reached(component, frame) - 1];
        if (now && now.share > (worst.get(component.part)?.share ?? 0)) worst.set(component.part, now);
      }
    }
    return worst;
  }

  function traces() {
    const mode = Number(one(".mode")?.value ?? -1);
    const swing = data.reach * Math.cos((2 * Math.PI * state.clock) / SECONDS_A_CYCLE);
    const at = run ? places(frameNow(), Number(one(".magnified").value)) : places(mode, mode < 0 ? 0 : swing);
    const worst = run ? damageColours(frameNow()) : new Map();
    const colour = (part) => worst.get(part.name)?.colour ?? COLOURS[part.kind];
    const through = (indices) => {
      const [x, y, z] = at.map((values) => indices.map((n) => (n === null ? null : values[n])));
      return { x, y, z };
    };
    const mesh = (parts, opacity) => {
      const corners = parts.flatMap((part) => part.corners);
      const local = new Map(corners.map((n, index) => [n, index]));
      const [i, j, k] = [0, 1, 2].map((n) => parts.flatMap((part) => part.faces.map((face) => local.get(face[n]))));
      return {
        type: "mesh3d", ...through(corners), i, j, k, opacity, flatshading: true,
        facecolor: parts.flatMap((part) => part.shades.map((shade) => shaded(colour(part), shade))),
        text: corners.map((n) => named[n]), hoverinfo: "text",
        lighting: { ambient: 1, diffuse: 0, specular: 0, fresnel: 0 },
      };
    };
    const lines = (each, color, width) => ({
      type: "scatter3d", mode: "lines", ...through(each.flatMap((line) => [...line, null])),
      line: { color, width }, hoverinfo: "skip",
    });
    const dots = (parts, size) => ({
      type: "scatter3d", mode: "markers", ...through(parts.map((part) => part.corners[0])),
      marker: { size, color: parts.map(colour), opacity: 1, line: { color: "#333", width: 1 } },
      text: parts.map((part) => plain(part.name)), hoverinfo: "text",
    });
    const of = (...kinds) => data.parts.filter((part) => kinds.includes(part.kind));
    return [
      mesh(of("concrete", "token", "bearing"), 1), mesh(of("deck"), one(".clear")?.checked ? 0.3 : 1),
      lines(data.edges, "#4d5860", 1.5), lines(data.lines, "#4d5860", 4), dots(of("dot"), 2.5), dots(of("gauge"), 8),
    ].filter((trace) => trace.x.length);
  }

  /** One scale on all three axes, with room for the movement. */
  function makeLayout() {
    const room = 1.3 * data.reach * data.unit;
    const ranges = resting.map((x) => [x.reduce((a, b) => Math.min(a, b)) - room, x.reduce((a, b) => Math.max(a, b)) + room]);
    const sizes = ranges.map(([low, high]) => high - low), longest = Math.max(...sizes);
    const [x, y, z] = sizes.map((size) => (3 * size) / longest);
    const [xaxis, yaxis, zaxis] = ranges.map((range, n) => ({
      range: n === 1 && data.mirrored ? range.reverse() : range,
      // The labels of a short axis would lie on each other.
      title: { text: sizes[n] > 0.15 * longest ? data.titles[n] : "", font: { size: 11 } },
      showticklabels: sizes[n] > 0.15 * longest, tickfont: { size: 10 },
      nticks: Math.max(3, Math.round((12 * sizes[n]) / longest)),
      showspikes: false, zeroline: false, gridcolor: "#e8e8e8", color: "#666",
    }));
    const scene = { xaxis, yaxis, zaxis, aspectmode: "manual", aspectratio: { x, y, z }, dragmode: "turntable" };
    return { scene, margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false };
  }

  /** From a direction, and just far enough away for every corner of the box to show. */
  function cameraFrom(name, { x, y, z }) {
    const unit = (v) => v.map((each) => each / Math.hypot(...v));
    const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    const eye = unit(EYES[name]), right = unit([-eye[1], eye[0], 0]);
    const up = [-eye[2] * right[1], eye[2] * right[0], eye[0] * right[1] - eye[1] * right[0]];
    const high = 0.8 * Math.tan(Math.PI / 8), wide = (1.08 * high * stage.clientWidth) / stage.clientHeight;
    let far = 0;
    for (let n = 0; n < 8; n++) {
      const corner = [x, y, z].map((size, axis) => size * (((n >> axis) & 1) - 0.5));
      far = Math.max(far, dot(corner, eye) + Math.max(Math.abs(dot(corner, right)) / wide, Math.abs(dot(corner, up)) / high));
    }
    return { eye: { x: far * eye[0], y: far * eye[1], z: far * eye[2] }, center: { x: 0, y: 0, z: 0 }, up: { x: 0, y: 0, z: 1 } };
  }

  function showTime() {
    const frame = frameNow(), across = (1000 * frame) / Math.max(run.frames - 1, 1);
    one(".time").value = frame;
    one(".clock").textContent = `${(frame * run.interval).toFixed(2)} s`;
    for (const cursor of all(".trace line")) for (const end of ["x1", "x2"]) cursor.setAttribute(end, across);
    all(".reached").forEach((cell, row) => {
      const { states, components } = run.damage[row];
      const found = states.map((each, n) => [each.name, components.filter((x) => reached(x, frame) === n + 1).map((x) => x.name)]);
      const told = found.filter(([, names]) => names.length).map(([name, names]) => `${name} (${names.join(", ")})`);
      cell.textContent = told.reverse().join("; ") || "none";
    });
  }

  const layout = makeLayout();

  async function draw() {
    // Drawing puts the camera back where the layout has it, so it waits while the user turns it.
    if ((state.stale = state.busy || state.held)) return;
    state.busy = true;
    if (run) showTime();
    await Plotly.react(stage, traces(), layout, { displayModeBar: false, responsive: true });
    state.busy = false;
    if (state.stale) await draw();
  }

  function play(on) {
    const starts = on && !state.playing;
    state.playing = on;
    one(".play").textContent = on ? "Pause" : "Play";
    if (!starts) return;
    if (run && frameNow() === run.frames - 1) state.clock = 0;
    if (one(".mode")?.value === "-1") one(".mode").value = "0";
    let before = performance.now();
    const turn = (state.turn = {});
    const tick = async () => {
      if (!state.playing || state.turn !== turn) return;
      const now = performance.now();
      if (!state.held) state.clock += Math.min((now - before) / 1000, 0.25) * Number(one(".speed")?.value ?? 1);
      before = now;
      if (run && frameNow() === run.frames - 1) play(false);
      await draw();
      requestAnimationFrame(tick);
    };
    requestAnimationFrame(tick);
  }

  function listen() {
    const on = (selector, event, act) => all(selector).forEach((each) => each.addEventListener(event, () => { act(each); draw(); }));
    on(".play", "click", () => play(!state.playing));
    on(".mode", "change", (menu) => { state.clock = 0; play(menu.value !== "-1"); });
    on(".time", "input", (slider) => { state.clock = slider.value * run.interval; play(false); });
    on(".magnified, .clear", "change", () => {});
    on(".views button", "click", (button) => { layout.scene.camera = cameraFrom(button.value, layout.scene.aspectratio); });
    stage.addEventListener("pointerdown", () => { state.held = true; }, true);
    for (const event of ["pointerup", "pointercancel"]) {
      addEventListener(event, () => state.held && setTimeout(() => { state.held = false; if (state.stale) draw(); }, 50), true);
    }
    // A plain turn of the wheel scrolls the page.
    stage.addEventListener("wheel", (event) => event.ctrlKey || event.metaKey || event.stopPropagation(), true);
  }

  async function start() {
    if (!document.createElement("canvas").getContext("webgl")) {
      return say("This browser has no WebGL, so it cannot show the view that can be turned. Switch on its graphics acceleration, or use another browser.");
    }
    say("Drawing the model…");
    if (!window.Plotly) {
      const packed = new Blob([bytes(one(".library").textContent)]).stream();
      const script = document.createElement("script");
      script.textContent = await new Response(packed.pipeThrough(new DecompressionStream("gzip"))).text();
      document.head.append(script);
      script.remove();
    }
    say("");
    layout.scene.camera = cameraFrom("Oblique", layout.scene.aspectratio);
    await draw();
    listen();
    root.dataset.drawn = "yes";
  }

  // The library takes a moment to start, which a reader who never scrolls here is spared.
  const watcher = new IntersectionObserver((seen) => {
    if (!seen.some((each) => each.isIntersecting)) return;
    watcher.disconnect();
    start().catch((error) => say(`This browser cannot show the view that can be turned (${error.message}); try a newer one.`));
  }, { rootMargin: "400px" });
  say("Drawing the model…");
  watcher.observe(root);
})();
