// Extensions and capabilities that a module uses without declaring them. The validator names each.
import { capabilityNamed } from '../capabilities.js';
import { op } from '../instructions.js';
import { type Listing, textAt, textOperands } from '../listing.js';

function declareExtension(listing: Listing, complaint: string): boolean {
  const [, name] = /requires? .*?\b(SPV_[A-Z]+_\w+)/.exec(complaint) ?? [];
  if (!name || listing.globalsOf(op.extension).some((each) => textAt(each, 0) === name)) return false;
  const place = listing.globals.findIndex(({ opcode }) => opcode !== op.capability);
  listing.globals.splice(place, 0, { opcode: op.extension, operands: textOperands(name) });
  return true;
}

function declareCapability(listing: Listing, complaint: string): boolean {
  const [, wish = ''] = /(?:requires?|only allowed if) (.*)/.exec(complaint) ?? [];
  if (!/capabilit/i.test(wish)) return false;
  const wanted = wish
    .split(/\W+/)
    .map(capabilityNamed)
    .find((number) => number !== undefined && !listing.declares(number));
  if (wanted === undefined) return false;
  listing.globals.unshift({ opcode: op.capability, operands: [wanted] });
  return true;
}

/** False if the complaint is not of that kind. */
export function declareWhatIsMissed(listing: Listing, complaint: string): boolean {
  return declareCapability(listing, complaint) || declareExtension(listing, complaint);
}
