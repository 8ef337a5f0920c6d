// What a set of weights radiates. Weights are { re, im } in √W, with a row for each stream of each subband.

const stepsPerDegree = 4;

export const anglesDegrees = Array.from({ length: 180 * stepsPerDegree + 1 }, (_, step) => step / stepsPerDegree - 90);

export const antennaWatts = ({ re, im }) =>
  re[0].map((_, antenna) => re.reduce((sum, row, index) => sum + row[antenna] ** 2 + im[index][antenna] ** 2, 0));

/** Each stream's pattern, summed over the subbands. */
export function streamPatternWatts(weights, subbands) {
  const rows = patternWatts(weights);
  const streams = rows.length / subbands;
  return Array.from({ length: streams }, (_, stream) => {
    const own = rows.filter((_, index) => index % streams === stream);
    return anglesDegrees.map((_, angle) => own.reduce((sum, row) => sum + row[angle], 0));
  });
}

/** |Σₙ wₙ·exp(jπn·sin θ)|² for each row and angle: the array factor of isotropic elements half a wavelength apart. */
const patternWatts = ({ re, im }) =>
  re.map((row, index) =>
    anglesDegrees.map((degrees) => {
      const step = Math.PI * Math.sin((degrees * Math.PI) / 180);
      const [cos, sin] = [Math.cos(step), Math.sin(step)];
      let [sumRe, sumIm] = [0, 0];
      // Horner's rule, in powers of exp(j·step).
      for (let antenna = row.length - 1; antenna >= 0; antenna--) {
        [sumRe, sumIm] = [sumRe * cos - sumIm * sin + row[antenna], sumRe * sin + sumIm * cos + im[index][antenna]];
      }
      return sumRe ** 2 + sumIm ** 2;
    }),
  );
