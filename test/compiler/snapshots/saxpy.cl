// (i, { x, y, a }) => {
//   y[i] += a * x[i];
// }

// For a GPU:
kernel void example_(
    global float* restrict x_,
    global float* restrict y_,
    float a_) {
  int i_ = (int)get_global_id(0);
  y_[(uint)i_] = y_[(uint)i_] + a_ * x_[(uint)i_];
}

// For a CPU:
kernel void example_(
    int range_,
    int share_,
    global float* restrict x_,
    global float* restrict y_,
    float a_) {
  long start_ = (long)get_global_id(0) * (long)share_;
  long left_ = min((long)share_, (long)range_ - start_);
  long column_ = start_;
  while (left_ > 0L) {
    long run_ = min(min(left_, (long)range_ - column_), 1073741824L);
    int count_ = (int)min(run_, (long)range_ - column_);
    int first_ = (int)column_;
    int in_full_ = count_ & -4;
    long item_ = 0L;
    while (item_ < (long)in_full_) {
      int4 active_ = (int4)(-1);
      long global_id_ = (long)first_ + item_;
      store_global_float4(y_ + global_id_, load_global_float4(y_ + global_id_, active_) + a_ * load_global_float4(x_ + global_id_, active_), active_);
      item_ = item_ + 4L;
    }
    long item2_ = 0L;
    while (item2_ < (long)(count_ - in_full_)) {
      int4 active2_ = (int4)(0, 1, 2, 3) < (int)min((long)(count_ - in_full_) - item2_, 4L);
      long global_id2_ = (long)first_ + ((long)in_full_ + item2_);
      store_global_float4(y_ + global_id2_, load_global_float4(y_ + global_id2_, active2_) + a_ * load_global_float4(x_ + global_id2_, active2_), active2_);
      item2_ = item2_ + 4L;
    }
    left_ = left_ - run_;
    column_ = column_ + run_;
  }
}
