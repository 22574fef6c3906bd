// (i, { codes, out }) => {
//   let total = 0;
//   for (let k = 0; k < 8; k++) {
//     switch (codes[i + k]) {
//       case 0:
//         continue;
//       case 1:
//         return;
//       default:
//         total ^= k;
//     }
//   }
//   out[i] = total;
// }

// For a GPU:
kernel void example_(
    global uchar* restrict codes_,
    global int* restrict out_) {
  int i_ = (int)get_global_id(0);
  int total_ = 0;
  int k_ = 0;
  int subject_;
  while (true) {
    if (!(k_ < 8)) break;
    subject_ = (int)codes_[(uint)i_ + (uint)k_];
    if (subject_ == 0) goto next_;
    if (subject_ == 1) return;
    total_ = total_ ^ k_;
    next_:;
    k_ = k_ + 1;
  }
  out_[(uint)i_] = total_;
}

// For a CPU:
kernel void example_(
    int range_,
    int share_,
    global uchar* restrict codes_,
    global int* restrict out_) {
  long start_ = (long)get_global_id(0) * (long)share_;
  long left_ = min((long)share_, (long)range_ - start_);
  long column_ = start_;
  while (left_ > 0L) {
    long run_ = min(min(left_, (long)range_ - column_), 1073741824L);
    int count_ = (int)min(run_, (long)range_ - column_);
    int first_ = (int)column_;
    int in_full_ = count_ & -8;
    long item_ = 0L;
    while (item_ < (long)in_full_) {
      int8 active_ = (int8)(-1);
      long global_id_ = (long)first_ + item_;
      int8 running_ = active_;
      int8 total_ = (int8)(0);
      int k_ = 0;
      int8 running2_;
      int8 subject_;
      int8 test_;
      int8 then_;
      int8 test2_;
      int8 then2_;
      while (true) {
        running2_ = running_;
        if (!(k_ < 8)) break;
        subject_ = __builtin_convertvector(load_global_uchar8(codes_ + (global_id_ + (long)(uint)k_), running2_), int8);
        test_ = subject_ == 0;
        then_ = running2_ & test_;
        running2_ = running2_ & ~then_;
        if (mask_bits8(running2_) == 0u) goto next_;
        test2_ = subject_ == 1;
        then2_ = running2_ & test2_;
        running_ = running_ & ~then2_;
        running2_ = running2_ & ~then2_;
        if (mask_bits8(running2_) == 0u) goto next_;
        total_ = running2_ ? total_ ^ k_ : total_;
        next_:;
        if (mask_bits8(running_) == 0u) goto done_;
        k_ = k_ + 1;
      }
      store_global_int8(out_ + global_id_, total_, running_);
      done_:;
      item_ = item_ + 8L;
    }
    long item2_ = 0L;
    while (item2_ < (long)(count_ - in_full_)) {
      int4 active2_ = (int4)(0, 1, 2, 3) < (int)min((long)(count_ - in_full_) - item2_, 4L);
      long global_id2_ = (long)first_ + ((long)in_full_ + item2_);
      int4 running3_ = active2_;
      int4 total2_ = (int4)(0);
      int k2_ = 0;
      int4 running4_;
      int4 subject2_;
      int4 test3_;
      int4 then3_;
      int4 test4_;
      int4 then4_;
      while (true) {
        running4_ = running3_;
        if (!(k2_ < 8)) break;
        subject2_ = __builtin_convertvector(load_global_uchar4(codes_ + (global_id2_ + (long)(uint)k2_), running4_), int4);
        test3_ = subject2_ == 0;
        then3_ = running4_ & test3_;
        running4_ = running4_ & ~then3_;
        if (mask_bits4(running4_) == 0u) goto next2_;
        test4_ = subject2_ == 1;
        then4_ = running4_ & test4_;
        running3_ = running3_ & ~then4_;
        running4_ = running4_ & ~then4_;
        if (mask_bits4(running4_) == 0u) goto next2_;
        total2_ = running4_ ? total2_ ^ k2_ : total2_;
        next2_:;
        if (mask_bits4(running3_) == 0u) goto done2_;
        k2_ = k2_ + 1;
      }
      store_global_int4(out_ + global_id2_, total2_, running3_);
      done2_:;
      item2_ = item2_ + 4L;
    }
    left_ = left_ - run_;
    column_ = column_ + run_;
  }
}
