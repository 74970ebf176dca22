// Times simdjson's full parse of each file, and prints one line of JSON for each.
//
//   g++ -O2 -std=c++17 bench/native/simdjson.cpp -lsimdjson -o simdjson
//   SIMDJSON_FORCE_IMPLEMENTATION=westmere ./simdjson SECONDS FILE...
//
// Each file is parsed from memory, again and again for SECONDS, by one parser that keeps its
// buffers. It must hold an object, whose members are counted.
#include <simdjson.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string_view>

using Clock = std::chrono::steady_clock;

static double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

static void measure(const char *path, double budget) {
  const simdjson::padded_string json = simdjson::padded_string::load(path);
  simdjson::dom::parser parser;
  const size_t members = parser.parse(json).get_object().value().size();
  double best = 1e9;
  const Clock::time_point begun = Clock::now();
  do {
    const Clock::time_point start = Clock::now();
    parser.parse(json).value();
    best = std::min(best, seconds_since(start));
  } while (seconds_since(begun) < budget);
  std::printf("{\"implementation\":\"%s\",\"bytes\":%zu,\"members\":%zu,\"bestSeconds\":%.9f}\n",
              simdjson::get_active_implementation()->name().c_str(), json.size(), members, best);
}

int main(int count, char **arguments) {
  if (count == 2 && std::string_view(arguments[1]) == "--version") {
    using namespace simdjson;
    std::printf("%d.%d.%d\n", SIMDJSON_VERSION_MAJOR, SIMDJSON_VERSION_MINOR,
                SIMDJSON_VERSION_REVISION);
    return 0;
  }
  const double budget = count > 2 ? std::atof(arguments[1]) : 0;
  if (budget <= 0) {
    std::fprintf(stderr, "Usage: %s SECONDS FILE...\n", arguments[0]);
    return 2;
  }
  for (int i = 2; i < count; i++) {
    try {
      measure(arguments[i], budget);
    } catch (const simdjson::simdjson_error &error) {
      std::fprintf(stderr, "%s: %s\n", arguments[i], error.what());
      return 1;
    }
  }
}
