// (item, { x, tile, sycl }) => {
//   const [i, own] = [item.getGlobalId(0), item.getLocalId(0)];
//   const value = (tile[own] = x[i]);
//   sycl.groupBarrier(item.group);
//   x[i] = value + tile[tile.length - 1 - own];
// }

// For a GPU:
kernel void example_(
    global float* x_,
    local float* tile_,
    int tile_extent_) {
  int t_ = (int)get_global_id(0);
  int element_ = t_;
  int element2_ = (int)get_local_id(0);
  int i_ = element_;
  int own_ = element2_;
  float t2_ = x_[i_];
  tile_[own_] = t2_;
  barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
  x_[i_] = t2_ + tile_[tile_extent_ - 1 - own_];
}

// For a CPU:
kernel void example_(
    int groupRange_,
    int localRange_,
    int share_,
    global float* restrict x_,
    local float* restrict tile_,
    int tile_extent_,
    local ulong* restrict frames_) {
  long start_ = (long)get_global_id(0) * (long)share_;
  long left_ = min((long)share_, (long)groupRange_ - start_);
  long column_ = start_;
  while (left_ > 0L) {
    int first_ = (int)column_;
    if ((localRange_ & 3) == 0) {
      long frame_ = 0L;
      long item_ = 0L;
      while (item_ < (long)localRange_) {
        int4 active_ = (int4)(-1);
        long global_id_ = (long)(first_ * localRange_) + item_;
        long local_id_ = item_;
        long element_ = global_id_;
        long element2_ = local_id_;
        long i_ = element_;
        long own_ = element2_;
        float4 t_ = load_whole_local_float4((local float*)frames_ + (frame_ * 4L + 0L));
        t_ = load_global_float4(x_ + i_, active_);
        store_local_float4(tile_ + own_, t_, active_);
        store_whole_local_float4((local float*)frames_ + (frame_ * 4L + 0L), t_);
        frame_ = frame_ + 1L;
        item_ = item_ + 4L;
      }
      frame_ = 0L;
      item_ = 0L;
      while (item_ < (long)localRange_) {
        int4 active2_ = (int4)(-1);
        long global_id2_ = (long)(first_ * localRange_) + item_;
        long local_id2_ = item_;
        long element3_ = global_id2_;
        long element4_ = local_id2_;
        long i2_ = element3_;
        long own2_ = element4_;
        float4 t2_ = load_whole_local_float4((local float*)frames_ + (frame_ * 4L + 0L));
        store_global_float4(x_ + i2_, t2_ + load_back1_local_float4(tile_ + ((long)(tile_extent_ - 1) - own2_), active2_), active2_);
        frame_ = frame_ + 1L;
        item_ = item_ + 4L;
      }
    } else {
      long frame2_ = 0L;
      long item2_ = 0L;
      while (item2_ < (long)localRange_) {
        int4 active3_ = (int4)(0, 1, 2, 3) < (int)min((long)localRange_ - item2_, 4L);
        long global_id3_ = (long)(first_ * localRange_) + item2_;
        long local_id3_ = item2_;
        long element5_ = global_id3_;
        long element6_ = local_id3_;
        long i3_ = element5_;
        long own3_ = element6_;
        float4 t3_ = load_whole_local_float4((local float*)frames_ + (frame2_ * 4L + 0L));
        t3_ = load_global_float4(x_ + i3_, active3_);
        store_local_float4(tile_ + own3_, t3_, active3_);
        store_whole_local_float4((local float*)frames_ + (frame2_ * 4L + 0L), t3_);
        frame2_ = frame2_ + 1L;
        item2_ = item2_ + 4L;
      }
      frame2_ = 0L;
      item2_ = 0L;
      while (item2_ < (long)localRange_) {
        int4 active4_ = (int4)(0, 1, 2, 3) < (int)min((long)localRange_ - item2_, 4L);
        long global_id4_ = (long)(first_ * localRange_) + item2_;
        long local_id4_ = item2_;
        long element7_ = global_id4_;
        long element8_ = local_id4_;
        long i4_ = element7_;
        long own4_ = element8_;
        float4 t4_ = load_whole_local_float4((local float*)frames_ + (frame2_ * 4L + 0L));
        store_global_float4(x_ + i4_, t4_ + load_back1_local_float4(tile_ + ((long)(tile_extent_ - 1) - own4_), active4_), active4_);
        frame2_ = frame2_ + 1L;
        item2_ = item2_ + 4L;
      }
    }
    left_ = left_ - 1L;
    column_ = column_ + 1L;
  }
}
