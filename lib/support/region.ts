/** A box of bytes in linear memory: rows at a regular distance, in slices at a regular distance. */
export interface Region {
  readonly offset: number;
  readonly rowBytes: number;
  readonly rows: number;
  readonly slices: number;
  readonly rowPitch: number;
  readonly slicePitch: number;
}

export function contiguous(offset: number, bytes: number): Region {
  return { offset, rowBytes: bytes, rows: 1, slices: 1, rowPitch: bytes, slicePitch: bytes };
}

/** The simplest description of a box: rows that touch become one row, and likewise slices. */
export function box(region: Region): Region {
  const { offset, rowBytes, rows, slices, rowPitch, slicePitch } = region;
  if (rowBytes * rows * slices === 0) return contiguous(offset, 0);
  if (rows === 1 || rowBytes === rowPitch) {
    const bytes = rowBytes * rows;
    if (slices === 1 || bytes === slicePitch) return contiguous(offset, bytes * slices);
    return {
      offset,
      rowBytes: bytes,
      rows: slices,
      slices: 1,
      rowPitch: slicePitch,
      slicePitch: slicePitch * slices,
    };
  }
  return slices === 1 ? { ...region, slicePitch: rows * rowPitch } : region;
}

export function isContiguous(region: Region): boolean {
  return region.rows * region.slices === 1;
}

export function bytesIn(region: Region): number {
  return region.rowBytes * region.rows * region.slices;
}

export function endOf(region: Region): number {
  const lastRow = (region.slices - 1) * region.slicePitch + (region.rows - 1) * region.rowPitch;
  return region.offset + lastRow + region.rowBytes;
}

/** Where a row starts, counting rows through all slices. */
export function rowStart(region: Region, index: number): number {
  const slice = Math.floor(index / region.rows);
  return region.offset + slice * region.slicePitch + (index - slice * region.rows) * region.rowPitch;
}

export function rowsOf(region: Region): Region[] {
  return Array.from({ length: region.rows * region.slices }, (_, index) =>
    contiguous(rowStart(region, index), region.rowBytes),
  );
}

export function overlap(a: Region, b: Region): boolean {
  if (bytesIn(a) === 0 || bytesIn(b) === 0) return false;
  let i = 0;
  let j = 0;
  while (i < a.rows * a.slices && j < b.rows * b.slices) {
    if (rowStart(a, i) + a.rowBytes <= rowStart(b, j)) i++;
    else if (rowStart(b, j) + b.rowBytes <= rowStart(a, i)) j++;
    else return true;
  }
  return false;
}

function packedLike(shape: Region, offset: number): Region {
  return { ...shape, offset, rowPitch: shape.rowBytes, slicePitch: shape.rowBytes * shape.rows };
}

/** Pairs of one shape that together copy all of `from`, in order, to the start of `to`. */
export function pairUp(to: Region, from: Region): [Region, Region][] {
  if (isContiguous(to)) return [[packedLike(from, to.offset), from]];
  if (bytesIn(to) === bytesIn(from)) {
    if (isContiguous(from)) return [[to, packedLike(to, from.offset)]];
    if (to.rowBytes === from.rowBytes && to.rows === from.rows) return [[to, from]];
  }
  return pairRuns(to, from);
}

/** The same as `pairUp`, in contiguous pieces only. */
export function pairRuns(to: Region, from: Region): [Region, Region][] {
  const pairs: [Region, Region][] = [];
  const addressOf = (region: Region, position: number): number =>
    rowStart(region, Math.floor(position / region.rowBytes)) + (position % region.rowBytes);
  for (let done = 0; done < bytesIn(from);) {
    const bytes = Math.min(to.rowBytes - (done % to.rowBytes), from.rowBytes - (done % from.rowBytes));
    pairs.push([contiguous(addressOf(to, done), bytes), contiguous(addressOf(from, done), bytes)]);
    done += bytes;
  }
  return pairs;
}
