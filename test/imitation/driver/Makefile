# Run by scripts/with-driver, which names the folder to build in.
sources := $(filter-out keep_kernels.cc,$(wildcard *.cc))
objects := $(sources:%.cc=$(OUT)/%.o)

all: $(OUT)/libimitation.so $(OUT)/libkeep_kernels.so

# The driver's functions have the loader's names, and -Bsymbolic keeps them from being taken for the loader's.
$(OUT)/libimitation.so: $(objects) exports.map
	$(CXX) -shared -pthread -Wl,-z,nodelete,-z,defs,-Bsymbolic,--version-script=exports.map,-rpath,'$$ORIGIN' \
	  -o $@.new $(objects) -ldl
	mv $@.new $@

$(OUT)/libkeep_kernels.so: $(OUT)/keep_kernels.o
	$(CXX) -shared -o $@.new $^
	mv $@.new $@

$(OUT)/%.o: %.cc $(wildcard *.h) Makefile
	$(CXX) -std=c++17 -Wall -Wextra -Wno-ignored-attributes -fPIC -pthread $(CPPFLAGS) -c -o $@ $<
