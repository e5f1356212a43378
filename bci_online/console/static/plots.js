// uPlot in the page's colours, filling its box.

import { $ } from "./dom.js";

const style = getComputedStyle(document.documentElement);
export const colour = (name) => style.getPropertyValue(`--${name}`).trim();

export const axis = (options) => ({
  stroke: colour("muted"),
  font: `13px ${style.fontFamily}`,
  grid: { stroke: colour("raised"), width: 1 },
  ticks: { show: false },
  ...options,
});

export const secondsAxis = axis({
  size: 24,
  incrs: [1, 5, 10],
  values: (_, ticks) => ticks.map((seconds) => (seconds ? `${-seconds} s ago` : "now")),
  space: 80,
});

export const line = (name, options) => ({ stroke: colour(name), width: 2, points: { show: false }, ...options });

// Gives a function that draws data, and does nothing while the plot is out of sight.
export function plot(id, { x, y, axes, lines }) {
  const box = $(id);
  const chart = new uPlot({
    width: 300,
    height: 100,
    padding: [8, 28, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: x }, y: { range: y } },
    axes,
    series: [{}, ...lines],
  }, [[], ...lines.map(() => [])], box);
  let visible = false;
  new ResizeObserver(([{ contentRect: { width, height } }]) => {
    visible = width > 0;
    if (visible) chart.setSize({ width, height });
  }).observe(box);
  return (makeData) => {
    if (!visible || document.hidden) return;
    chart.setData(makeData());
    chart.redraw(false, true); // The axes' labels may have changed although their ranges have not.
  };
}
