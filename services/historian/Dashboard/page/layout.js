// Places nodes so that distance on the page follows distance in hops: a ring comes out round and a grid square.
// Classical scaling gives the start, and stress majorisation (Gansner, Koren and North, 2004) refines it.

const ROUNDS = 60;

function hops(count, links) {
  const neighbours = Array.from({ length: count }, () => []);
  for (const [a, b] of links) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  const rows = neighbours.map((_, start) => {
    const row = new Float64Array(count).fill(-1);
    const queue = [start];
    row[start] = 0;
    for (const node of queue) {
      for (const next of neighbours[node]) {
        if (row[next] >= 0) continue;
        row[next] = row[node] + 1;
        queue.push(next);
      }
    }
    return row;
  });
  const apart = Math.max(...rows.map((row) => Math.max(...row))) + 1;
  return rows.map((row) => row.map((distance) => (distance < 0 ? apart : distance)));
}

function dot(a, b) {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** One axis of classical scaling, by power iteration, at right angles to `other`. */
function principalAxis(squares, wave, other) {
  const centred = (vector) => {
    const mean = vector.reduce((total, value) => total + value) / vector.length;
    return vector.map((value) => value - mean);
  };
  let axis = centred(squares.map((_, i) => wave((2 * Math.PI * i) / squares.length)));
  for (let round = 0; round < ROUNDS; round++) {
    const next = centred(squares.map((row) => -dot(row, axis)));
    const along = other ? dot(next, other) : 0;
    const across = next.map((value, i) => value - along * (other?.[i] ?? 0));
    const length = Math.sqrt(dot(across, across)) || 1;
    axis = across.map((value) => value / length);
  }
  return axis;
}

function relax(xs, ys, distances) {
  distances.forEach((row, i) => {
    let [x, y, weights] = [0, 0, 0];
    for (let j = 0; j < row.length; j++) {
      if (j === i) continue;
      const [dx, dy, weight] = [xs[i] - xs[j], ys[i] - ys[j], 1 / (row[j] * row[j])];
      const stretch = row[j] / (Math.sqrt(dx * dx + dy * dy) || 1);
      x += weight * (xs[j] + dx * stretch);
      y += weight * (ys[j] + dy * stretch);
      weights += weight;
    }
    if (weights) [xs[i], ys[i]] = [x / weights, y / weights];
  });
}

function fit(values, size, margin) {
  const [low, high] = [Math.min(...values), Math.max(...values)];

  // Less than a hop across is a line, which stretching would only bend.
  return values.map((value) => (high - low < 0.5 ? size / 2 : margin + ((value - low) / (high - low)) * (size - 2 * margin)));
}

/** `links` are pairs of indices. Returns an [x, y] for each node. */
export function layout(count, links, width, height, margin) {
  if (count === 0) return [];
  const distances = hops(count, links);
  const squares = distances.map((row) => row.map((distance) => distance * distance));
  const across = principalAxis(squares, (angle) => -Math.cos(angle));
  const down = principalAxis(squares, (angle) => -Math.sin(angle), across);
  const total = (values) => values.reduce((sum, value) => sum + value);
  const scale = total(distances[0]) / (total(across.map((x, i) => Math.hypot(x - across[0], down[i] - down[0]))) || 1);

  // The small offset separates nodes that have the same neighbours.
  const [xs, ys] = [across, down].map((axis, k) => axis.map((value, i) => value * scale + 0.001 * Math.sin(i * (k + 1))));
  for (let round = 0; round < ROUNDS; round++) relax(xs, ys, distances);
  const fittedYs = fit(ys, height, margin);
  return fit(xs, width, margin).map((x, i) => [x, fittedYs[i]]);
}
