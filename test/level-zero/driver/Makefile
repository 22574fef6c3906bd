# Run by scripts/with-driver, which names the folder to build in.
sources := $(wildcard *.cc)
objects := $(sources:%.cc=$(OUT)/%.o)

# The loader unloads its drivers at exit, when the driver's thread may still be running.
$(OUT)/libze_test_driver.so: $(objects)
	$(CXX) -shared -pthread -Wl,-z,nodelete -Wl,-z,defs -o $@.new $^ -ldl
	mv $@.new $@

$(OUT)/%.o: %.cc $(wildcard *.h) Makefile
	$(CXX) -std=c++17 -O1 -Wall -Wextra -fPIC -fvisibility=hidden -pthread $(CPPFLAGS) -c -o $@ $<
