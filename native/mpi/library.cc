#include "library.h"

#include <algorithm>
#include <climits>
#include <map>

#include "abi.h"

namespace sycl_node::mpi {
namespace {

// MPI 3 counts with an int.
constexpr size_t pieceBytes = size_t{1} << 30;

// A function of the library, which knows its name for errors.
template <class... Parameters>
struct Function {
  Function(void* library, const char* name)
      : name(name), address(reinterpret_cast<int (*)(Parameters...)>(requireSymbol(library, name))) {}
  const char* name;
  int (*address)(Parameters...);
};

template <class Handle>
class Family final : public Library {
 public:
  Family(void* library, Constants<Handle> constants) : library_(library), constants_(constants) {}

  std::string version() override {
    return textFrom([&](char* text, int* length) { return getVersion_.address(text, length); });
  }

  World initialize() override {
    int isInitialized = 0, provided = 0;
    call(initialized_, &isInitialized);
    if (isInitialized) throw std::runtime_error("other code in this process has started MPI already");
    call(init_, nullptr, nullptr, threadSerialized, &provided);
    if (provided < threadSerialized) throw std::runtime_error("it was built without support for threads");
    call(setErrorHandler_, constants_.world, constants_.errorsReturn);
    // Other libraries in the process may use the world's tags.
    call(duplicate_, constants_.world, &ranks_);
    call(duplicate_, constants_.world, &comparisons_);

    World world;
    call(rank_, ranks_, &world.rank);
    call(size_, ranks_, &world.size);
    Handle machine{};
    call(split_, ranks_, constants_.splitByMachine, world.rank, constants_.noInfo, &machine);
    call(rank_, machine, &world.localRank);
    call(freeGroup_, &machine);
    int *largestTag = nullptr, isKnown = 0;
    call(attribute_, constants_.world, constants_.largestTagKey, &largestTag, &isKnown);
    world.largestTag = isKnown ? *largestTag : 32767;
    return world;
  }

  void finalize() override { call(finalize_); }

  void start(const Exchange& exchange, std::vector<Request>& requests) override {
    const bool isInPieces = exchange.call == Call::broadcast || exchange.call == Call::allReduce;
    if (!isInPieces) return requests.push_back(Request(startWhole(exchange)));
    size_t done = 0;
    do {
      const size_t bytes = std::min(pieceBytes, exchange.bytes - done);
      requests.push_back(Request(startPiece(exchange, done, static_cast<int>(bytes))));
      done += bytes;
    } while (done < exchange.bytes);
  }

  std::optional<Match> probe(int peer, int tag) override {
    int isFound = 0;
    Handle message{};
    Status status{};
    call(probe_, peer, tag, ranks_, &isFound, &message, &status);
    if (!isFound) return std::nullopt;
    long long bytes = 0;
    call(countElements_, &status, constants_.byte, &bytes);
    return Match{intptr_t(message), static_cast<size_t>(bytes)};
  }

  Request receive(const Match& match, uint8_t* output) override {
    const Extent extent(*this, match.bytes);
    auto message = Handle(match.handle);
    Handle request{};
    call(receive_, output, extent.count, extent.type, &message, &request);
    return Request(request);
  }

  Request startGreatest(uint64_t* values, size_t count) override {
    Handle request{};
    call(allReduce_, inPlace(), values, static_cast<int>(count), constants_.unsignedTypes[3],
         operationFor(greatestOfWords()), comparisons_, &request);
    return Request(request);
  }

  bool test(Request& request) override {
    auto handle = Handle(request);
    int hasEnded = 0;
    Status status{};
    call(test_, &handle, &hasEnded, &status);
    return hasEnded;
  }

 private:
  // Any number of bytes, as a count of a type. MPI keeps a freed type for the calls that use it.
  class Extent {
   public:
    Extent(Family& family, size_t bytes) : family_(family) {
      if (bytes <= INT_MAX) {
        count = static_cast<int>(bytes);
        return;
      }
      std::vector<int> lengths;
      std::vector<intptr_t> starts;
      for (size_t start = 0; start < bytes; start += pieceBytes) {
        lengths.push_back(static_cast<int>(std::min(pieceBytes, bytes - start)));
        starts.push_back(static_cast<intptr_t>(start));
      }
      family.call(family.createType_, static_cast<int>(starts.size()), lengths.data(), starts.data(), type,
                  &type);
      family.call(family.commitType_, &type);
    }
    Extent(const Extent&) = delete;

    ~Extent() {
      // A failure would only leak the type.
      if (type != family_.constants_.byte) static_cast<void>(family_.freeType_.address(&type));
    }

   private:
    Family& family_;

   public:
    int count = 1;
    Handle type = family_.constants_.byte;
  };

  Handle startWhole(const Exchange& exchange) {
    const auto& [kind, peer, tag, input, output, bytes, reducer] = exchange;
    const Extent part(*this, bytes);
    const int count = part.count;
    const Handle type = part.type;
    Handle request{};
    switch (kind) {
      case Call::send:
        call(send_, input, count, type, peer, tag, ranks_, &request);
        break;
      case Call::scatter:
        call(scatter_, input, count, type, output, count, type, peer, ranks_, &request);
        break;
      case Call::gather:
        call(gather_, input, count, type, output, count, type, peer, ranks_, &request);
        break;
      case Call::allGather:
        call(allGather_, input, count, type, output, count, type, ranks_, &request);
        break;
      default:
        throw std::logic_error("not a call that starts in one step");
    }
    return request;
  }

  Handle startPiece(const Exchange& exchange, size_t offset, int bytes) {
    const auto& [kind, root, tag, input, output, allBytes, reducer] = exchange;
    Handle request{};
    if (kind == Call::broadcast) {
      call(broadcast_, output + offset, bytes, constants_.byte, root, ranks_, &request);
      return request;
    }
    const int size = static_cast<int>(reducer.elementBytes);
    const Handle type = constants_.unsignedTypes[size == 8 ? 3 : size / 2];
    const void* from = input == output ? inPlace() : input + offset;
    call(allReduce_, from, output + offset, bytes / size, type, operationFor(reducer), ranks_, &request);
    return request;
  }

  const void* inPlace() const { return reinterpret_cast<void*>(constants_.inPlace); }

  Handle operationFor(const Reducer& reducer) {
    Handle& operation = operations_[reducer.combine];
    if (!operation) call(createOperation_, reducer.combine, /* commutes */ 1, &operation);
    return operation;
  }

  template <class Get>
  static std::string textFrom(Get get) {
    std::vector<char> text(longestText + 1);
    int length = 0;
    return get(text.data(), &length) == 0 ? text.data() : "unknown";
  }

  template <class... Parameters, class... Arguments>
  void call(const Function<Parameters...>& function, Arguments... arguments) {
    const int code = function.address(arguments...);
    if (code == 0) return;
    const auto reason =
        textFrom([&](char* text, int* length) { return errorText_.address(code, text, length); });
    throw std::runtime_error(std::string(function.name) + " failed: " + reason);
  }

  void* const library_;
  const Constants<Handle> constants_;
  Handle ranks_{}, comparisons_{};
  std::map<decltype(Reducer::combine), Handle> operations_;

  // A communicator, a datatype, an operator, a message and a request are each a Handle.
  Function<char*, int*> getVersion_{library_, "MPI_Get_library_version"};
  Function<int*> initialized_{library_, "MPI_Initialized"};
  Function<int*, char***, int, int*> init_{library_, "MPI_Init_thread"};
  Function<> finalize_{library_, "MPI_Finalize"};
  Function<int, char*, int*> errorText_{library_, "MPI_Error_string"};
  Function<Handle, Handle> setErrorHandler_{library_, "MPI_Comm_set_errhandler"};
  Function<Handle, Handle*> duplicate_{library_, "MPI_Comm_dup"};
  Function<Handle, int, int, Handle, Handle*> split_{library_, "MPI_Comm_split_type"};
  Function<Handle*> freeGroup_{library_, "MPI_Comm_free"};
  Function<Handle, int*> rank_{library_, "MPI_Comm_rank"};
  Function<Handle, int*> size_{library_, "MPI_Comm_size"};
  Function<Handle, int, void*, int*> attribute_{library_, "MPI_Comm_get_attr"};
  Function<int, const int*, const intptr_t*, Handle, Handle*> createType_{library_,
                                                                          "MPI_Type_create_hindexed"};
  Function<Handle*> commitType_{library_, "MPI_Type_commit"};
  Function<Handle*> freeType_{library_, "MPI_Type_free"};
  Function<decltype(Reducer::combine), int, Handle*> createOperation_{library_, "MPI_Op_create"};
  Function<const void*, int, Handle, int, int, Handle, Handle*> send_{library_, "MPI_Isend"};
  Function<int, int, Handle, int*, Handle*, Status*> probe_{library_, "MPI_Improbe"};
  Function<const Status*, Handle, long long*> countElements_{library_, "MPI_Get_elements_x"};
  Function<void*, int, Handle, Handle*, Handle*> receive_{library_, "MPI_Imrecv"};
  Function<void*, int, Handle, int, Handle, Handle*> broadcast_{library_, "MPI_Ibcast"};
  Function<const void*, void*, int, Handle, Handle, Handle, Handle*> allReduce_{library_, "MPI_Iallreduce"};
  Function<const void*, int, Handle, void*, int, Handle, int, Handle, Handle*> scatter_{library_,
                                                                                        "MPI_Iscatter"};
  Function<const void*, int, Handle, void*, int, Handle, int, Handle, Handle*> gather_{library_,
                                                                                       "MPI_Igather"};
  Function<const void*, int, Handle, void*, int, Handle, Handle, Handle*> allGather_{library_,
                                                                                     "MPI_Iallgather"};
  Function<Handle*, int*, Status*> test_{library_, "MPI_Test"};
};

}  // namespace

std::unique_ptr<Library> Library::open(const std::string& name, bool sharesSymbols) {
  std::string problem;
  // Open MPI's plug-ins look for its functions among the process's.
  void* library = openLibrary(name, problem, sharesSymbols);
  if (!library) throw std::runtime_error(problem);
  try {
    if (findSymbol(library, "ompi_mpi_comm_world"))
      return std::make_unique<Family<void*>>(library, openMpiConstants(library));
    return std::make_unique<Family<int>>(library, mpichConstants());
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(name + ": " + error.what());
  }
}

}  // namespace sycl_node::mpi
