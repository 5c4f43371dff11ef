import { meetsTarget, type Result } from './results';
import { rounded } from './table';

interface Bar {
  readonly work: string;
  readonly peer: string;
  /** How many times as fast as the peer Silt is. */
  readonly speed: number;
  readonly target: number | undefined;
  readonly met: boolean | undefined;
}

/** Middle tones, which stand out from a white page and from a black one. */
const COLOURS = { text: '#768390', met: '#2f81f7', missed: '#d4761a' };
const WIDTH = 860;
const PEER_COLUMN = 215;
const PLOT = { left: 365, right: 790, top: 72 };
const ROW_HEIGHT = 21;

/** Bars on a logarithmic scale, which start where Silt and the peer are level. */
export function chart(results: readonly Result[]): string {
  const bars = results.flatMap(barsOf);
  const powers = bars.flatMap(({ speed, target }) => [speed, target ?? 1]).map(Math.log2);
  const [lowest, highest] = [Math.floor(Math.min(0, ...powers)), Math.ceil(Math.max(1, ...powers))];
  const x = (speed: number): number =>
    Math.round(
      PLOT.left + ((Math.log2(speed) - lowest) / (highest - lowest)) * (PLOT.right - PLOT.left),
    );
  const bottom = PLOT.top + bars.length * ROW_HEIGHT;
  const ticks = Array.from({ length: highest - lowest + 1 }, (_, i) => 2 ** (lowest + i));
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${bottom + 8}" viewBox="0 0 ${WIDTH} ${bottom + 8}" font-family="sans-serif" font-size="13" fill="${COLOURS.text}">`,
    text(0, 16, "Silt's speed as a multiple of each peer's", 'font-size="15" font-weight="bold"'),
    text(
      0,
      36,
      'Further right is faster. A dot marks the target, and an orange bar falls short of it.',
    ),
    ...ticks.flatMap((tick) => gridLine(x(tick), tick, bottom)),
    ...bars.flatMap((bar, i) => row(bar, PLOT.top + i * ROW_HEIGHT, x)),
    '</svg>\n',
  ].join('\n');
}

/** Start-up, memory and sizes are no contests of speed with a peer. */
function barsOf({ work, figures }: Result): Bar[] {
  return figures.flatMap((figure) => {
    const { unit, peer, target } = figure;
    if (!peer || peer.name.startsWith('Silt') || !['s', 'M rows/s'].includes(unit)) return [];
    const asSpeed = (ratio: number): number => (unit === 's' ? 1 / ratio : ratio);
    const bound = target && asSpeed('atMost' in target ? target.atMost : target.atLeast);
    return {
      work,
      peer: peer.name,
      speed: asSpeed(peer.ratio),
      target: bound,
      met: meetsTarget(figure),
    };
  });
}

function gridLine(x: number, speed: number, bottom: number): string[] {
  const opacity = speed === 1 ? 1 : 0.25;
  return [
    text(x, PLOT.top - 8, speed < 1 ? `1/${1 / speed}×` : `${speed}×`, 'text-anchor="middle"'),
    `<rect x="${x}" y="${PLOT.top - 2}" width="1" height="${bottom - PLOT.top + 2}" fill-opacity="${opacity}"/>`,
  ];
}

function row(
  { work, peer, speed, target, met }: Bar,
  y: number,
  x: (speed: number) => number,
): string[] {
  const [left, right] = [x(Math.min(1, speed)), x(Math.max(1, speed))];
  const colour = met === undefined ? COLOURS.text : met ? COLOURS.met : COLOURS.missed;
  const dot = target && `<circle cx="${x(target)}" cy="${y + 10}" r="4" stroke="#fff"/>`;
  return [
    text(0, y + 15, work),
    text(PEER_COLUMN, y + 15, peer),
    `<rect x="${left}" y="${y + 3}" width="${Math.max(1, right - left)}" height="14" fill="${colour}"/>`,
    ...(dot ? [dot] : []),
    text(WIDTH - 2, y + 15, `${rounded(speed)}×`, 'text-anchor="end" font-weight="bold"'),
  ];
}

function text(x: number, y: number, content: string, attributes = ''): string {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text ${`x="${x}" y="${y}" ${attributes}`.trim()}>${escaped}</text>`;
}
