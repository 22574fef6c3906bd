// Five more, in another module.
const metresPerFoot = 0.3048;
const secondsPerHour = 3600;

const toMetres = (feet) => feet * metresPerFoot;
const toSeconds = (hours) => hours * secondsPerHour;
export const speedOf = (feet, hours) => toMetres(feet) / toSeconds(hours);
export const areaOf = (feet) => toMetres(feet) ** 2;
export const toFeet = (metres) => metres / metresPerFoot;
