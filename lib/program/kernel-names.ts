// PoCL's headers turn the name of each built-in function into `_cl_` and that name. So they rename a kernel that is
// called `dot` too, and this finds the way back.
import { tokenize } from './source/tokens.js';

const prefix = '_cl_';

const builtIns = [
  'a?(sin|cos|tan)(h|pi)?|atan2(pi)?|sincos|exp(2|10|m1)?|log(2|10|1p|b)?|pow[nr]?|rootn|r?sqrt|cbrt|hypot',
  'erfc?|[lt]gamma|lgamma_r|ceil|floor|trunc|round|rint|fract|modf|fmod|remainder|remquo|frexp|ldexp|ilogb',
  'f?abs|abs_diff|fdim|fma|mad|f?m(in|ax)|fm(in|ax)_common|m(in|ax)mag|copysign|nan|nextafter',
  '(half|native)_(sin|cos|tan|(exp|log)(2|10)?|powr|r?sqrt|divide|recip)',
  '(add|sub|mad)_sat|r?hadd|m(ad|ul)(24|_hi)|c[lt]z|popcount|rotate|upsample',
  'clamp|degrees|radians|mix|(smooth)?step|sign|cross|dot|(fast_)?(distance|length|normalize)',
  'is((not)?equal|(greater|less)(equal)?|lessgreater|finite|inf|nan|normal|(un)?ordered)|signbit',
  'all|any|(bit)?select|shuffle2?|prefetch|wait_group_events|async_work_group_(strided_)?copy',
  '(read_|write_)?mem_fence|work_group_barrier|(read|write)_image(f|h|u?i)',
  'get_image_(width|height|depth|dim|array_size|channel_(order|data_type))',
  'get_((enqueued_)?num_sub_groups|(max_)?sub_group_size|sub_group_(local_)?id)',
  'sub_group_(all|any|ballot|barrier|broadcast|(reduce|scan_(in|ex)clusive)_(add|min|max))',
  '(intel_)?sub_group_shuffle(_(up|down|xor))?|intel_sub_group_block_(read|write)(_u[csi])?\\d*',
  'atom(ic)?_(add|sub|inc|dec|min|max|and|x?or|(cmp)?xchg)|atomic_(init|work_item_fence)',
  'atomic_(load|store|exchange|compare_exchange_(strong|weak)|flag_(clear|test_and_set))(_explicit)?',
  'atomic_fetch_(add|sub|min|max|and|x?or)(_explicit)?',
  'v(load|store)(a?_half)?\\d*(_rt[enpz])?',
  'convert_(u?(char|short|int|long)|half|float|double)\\d*(_sat)?(_rt[enpz])?',
];

/**
 * The name that a kernel has in its source. `sources` are the texts that it may be from, as far as they are known:
 * one that has the prefix itself gave the name that the driver has.
 */
export function nameInSource(driverName: string, sources: readonly string[]): string {
  if (!driverName.startsWith(prefix)) return driverName;
  const name = driverName.slice(prefix.length);
  const spellsIt = (text: string): boolean =>
    text.includes(prefix) && tokenize(text).some((token) => token === driverName || token === prefix);
  return new RegExp(`^(${builtIns.join('|')})$`).test(name) && !sources.some(spellsIt) ? name : driverName;
}
