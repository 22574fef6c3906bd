// A bar chart of speed-ups, as SVG.

const [width, rowHeight, top] = [760, 22, 56];
const xOf = (ratio) => 390 + 52 * Math.log2(ratio);
const text = (x, y, words, more = '') => `<text x="${x.toFixed(0)}" y="${y}" ${more}>${words}</text>`;

export function chartOf(rows) {
  const height = top + rows.length * rowHeight + 10;
  const grid = [1, 2, 4, 8, 16, 32, 64].flatMap((ratio) => [
    `<path d="M${xOf(ratio)} ${top - 4}V${height - 8}" stroke="${ratio === 1 ? '#444' : '#ddd'}"/>`,
    text(xOf(ratio), top - 10, `${ratio} ×`, 'text-anchor="middle" fill="#666"'),
  ]);
  const bars = rows.flatMap(({ work, peer, figure: ratio }, i) => {
    const y = top + i * rowHeight;
    const [left, right] = [Math.min(xOf(1), xOf(ratio)), Math.max(xOf(1), xOf(ratio))];
    return [
      ...(work === rows[i - 1]?.work ? [] : [text(12, y + 14, work)]),
      text(350, y + 14, peer.replace(/ [\d.]+ \S+$/, ''), 'text-anchor="end" fill="#666"'),
      `<rect x="${left.toFixed(1)}" y="${y + 3}" width="${(right - left).toFixed(1)}" height="14" fill="#2a6fb0"/>`,
      text(right + 5, y + 14, ratio.toFixed(ratio < 10 ? 2 : 0)),
    ];
  });
  const lines = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(
      12,
      22,
      'Speed of sycl-node/algorithms over each peer, on PoCL with two cores',
      'font-weight="bold"',
    ),
    ...grid,
    ...bars,
    '</svg>\n',
  ];
  return lines.join('\n');
}
