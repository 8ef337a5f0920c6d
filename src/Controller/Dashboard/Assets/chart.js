// One uPlot chart in a figure, with a legend, a readout under the pointer and the page's colours.

import { create } from "./dom.js";

const font = "11px system-ui, sans-serif";

const themeValue = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

export function seriesColour(index) {
  const colours = themeValue("--series").split(/\s+/);
  return colours[index % colours.length];
}

/** Eight colours are as many as the eye tells apart, so further users have them again, dashed. */
export const userLook = (user) => ({ stroke: seriesColour(user), dash: user < 8 ? undefined : [2, 3] });

export const faintColour = () => themeValue("--faint");

function axis(values, options) {
  return {
    font,
    values,
    stroke: faintColour(),
    grid: { stroke: themeValue("--rule"), width: 1 },
    ticks: { show: false },
    ...options,
  };
}

function legendEntry({ label, stroke, dash }) {
  const entry = document.createElement("span");
  const line = entry.appendChild(document.createElement("i"));
  line.style.color = stroke;
  line.classList.toggle("dashed", Boolean(dash));
  entry.append(label);
  return entry;
}

// A value between two gaps has no line to show it.
function lonePoints({ data }, series) {
  const values = data[series];
  return [...values.keys()].filter((at) => values[at] != null && values[at - 1] == null && values[at + 1] == null);
}

export class Chart {
  #plot;
  #parts;
  #resizing;

  /** x and y each have a `format` for values, and may have uPlot's `scale` and `axis` options. */
  constructor(id, { x, y, series }) {
    const figure = document.getElementById(id);
    const holder = create("div", { className: "plot" });
    const readout = create("div", { className: "readout", hidden: true });
    const legend = create("div", { className: "legend" });
    legend.append(...series.filter((line) => line.label && !line.isUser).map(legendEntry));
    figure.querySelector("figcaption").append(legend);
    figure.append(holder);
    this.#parts = [holder, legend];

    const showReadout = ({ cursor: { idx }, data }) => {
      readout.hidden = idx == null;
      if (idx != null) {
        const values = series.map((line, index) => [line.label ?? line.note, data[index + 1][idx]]);
        const rows = values
          .filter(([name, value], index) => name && value != null && !series[index].isDimmed)
          .map(([name, value]) => `${name}: ${y.format(value)}`);
        readout.textContent = [x.format(data[0][idx]), ...rows].join("\n");
      }
    };
    const ticks =
      ({ format }) =>
      (_, values) =>
        values.map((value) => (value == null ? "" : format(value)));
    const size = () => ({ width: holder.clientWidth, height: holder.clientHeight });
    this.#plot = new uPlot(
      {
        ...size(),
        padding: [10, 26, 0, 0],
        pxAlign: false,
        legend: { show: false },
        cursor: { y: false, drag: { x: false }, points: { show: false } },
        scales: { x: { time: false, ...x.scale }, y: { ...y.scale } },
        axes: [axis(ticks(x), { size: 26, space: 80, ...x.axis }), axis(ticks(y), { size: 78, space: 32, ...y.axis })],
        series: [
          {},
          ...series.map((line) => ({ width: 1.5, points: { show: false, size: 4, filter: lonePoints }, ...line })),
        ],
        hooks: { setCursor: [showReadout] },
      },
      [[], ...series.map(() => [])],
      holder,
    );
    holder.append(readout);
    this.#resizing = new ResizeObserver(() => this.#plot.setSize(size()));
    this.#resizing.observe(holder);
  }

  show(columns) {
    this.#plot.setData(columns);
  }

  remove() {
    this.#resizing.disconnect();
    this.#plot.destroy();
    for (const part of this.#parts) {
      part.remove();
    }
  }
}
