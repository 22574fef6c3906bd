// (i, { starts, counts, limit }) => {
//   let [z, n] = [0, 0];
//   for (; n < limit && z < 2; n++) z = z * z + starts[i];
//   counts[i] = n;
// }

// For a GPU:
kernel void example_(
    global float* restrict starts_,
    global int* restrict counts_,
    int limit_) {
  int i_ = (int)get_global_id(0);
  float z_ = 0.0f;
  int n_ = 0;
  while (n_ < limit_ && z_ < 2.0f) {
    z_ = z_ * z_ + starts_[(uint)i_];
    n_ = n_ + 1;
  }
  counts_[(uint)i_] = n_;
}

// For a CPU:
kernel void example_(
    int range_,
    int share_,
    global float* restrict starts_,
    global int* restrict counts_,
    int limit_) {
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
      float8 z_ = (float8)(0.0f);
      int8 n_ = (int8)(0);
      int8 test_;
      int8 then_;
      while (true) {
        test_ = ~((n_ < limit_) & (z_ < 2.0f));
        then_ = running_ & test_;
        running_ = running_ & ~then_;
        if (mask_bits8(running_) == 0u) break;
        z_ = z_ * z_ + load_global_float8(starts_ + global_id_, running_);
        n_ = running_ ? n_ + 1 : n_;
      }
      store_global_int8(counts_ + global_id_, n_, active_);
      item_ = item_ + 8L;
    }
    long item2_ = 0L;
    while (item2_ < (long)(count_ - in_full_)) {
      int4 active2_ = (int4)(0, 1, 2, 3) < (int)min((long)(count_ - in_full_) - item2_, 4L);
      long global_id2_ = (long)first_ + ((long)in_full_ + item2_);
      int4 running2_ = active2_;
      float4 z2_ = (float4)(0.0f);
      int4 n2_ = (int4)(0);
      int4 test2_;
      int4 then2_;
      while (true) {
        test2_ = ~((n2_ < limit_) & (z2_ < 2.0f));
        then2_ = running2_ & test2_;
        running2_ = running2_ & ~then2_;
        if (mask_bits4(running2_) == 0u) break;
        z2_ = z2_ * z2_ + load_global_float4(starts_ + global_id2_, running2_);
        n2_ = running2_ ? n2_ + 1 : n2_;
      }
      store_global_int4(counts_ + global_id2_, n2_, active2_);
      item2_ = item2_ + 4L;
    }
    left_ = left_ - run_;
    column_ = column_ + run_;
  }
}
