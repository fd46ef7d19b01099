// Draws a terminal's screen. The binary uses only these styles, and never two at once.

const STYLES = {
  1: 'font-weight="bold" fill="#ffffff"',
  2: 'fill="#9198a1"',
  31: 'fill="#ff7b72"',
  32: 'fill="#3fb950"',
  33: 'fill="#d29922"',
  35: 'fill="#d2a8ff"',
  36: 'fill="#39c5cf"',
};
const ESCAPE = "\x1b";
const STYLED = new RegExp(`${ESCAPE}\\[(\\d+)m(.*?)${ESCAPE}\\[0m`, "g");
const FONT = "ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', 'Liberation Mono', monospace";
const [CELL_WIDTH, LINE_HEIGHT, MARGIN] = [8.5, 20, 20];

export function screenAsSvg({ line, screen }) {
  const lines = [`${ESCAPE}[2m$ ${ESCAPE}[0m${ESCAPE}[1m${line}${ESCAPE}[0m`, ...screen.split("\n")];
  const width = Math.ceil(Math.max(...lines.map((one) => Bun.stringWidth(one))) * CELL_WIDTH) + 2 * MARGIN;
  const height = lines.length * LINE_HEIGHT + 2 * MARGIN;
  const rows = lines.map((one, at) => {
    const spans = Bun.escapeHTML(one).replace(STYLED, (_, code, text) => `<tspan ${STYLES[code]}>${text}</tspan>`);
    return `<text x="${MARGIN}" y="${MARGIN + 15 + at * LINE_HEIGHT}" xml:space="preserve">${spans}</text>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<title>${Bun.escapeHTML(line)}, at a terminal</title>`,
    '<rect width="100%" height="100%" rx="8" fill="#0d1117"/>',
    `<g font-family="${FONT}" font-size="14" fill="#d1d7e0">`,
    ...rows,
    "</g>\n</svg>\n",
  ].join("\n");
}
