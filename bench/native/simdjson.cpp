// Times simdjson's full parse of each file, and prints one line of JSON for each.
//
//   g++ -O2 -std=c++17 bench/native/simdjson.cpp -lsimdjson -o simdjson
//   SIMDJSON_FORCE_IMPLEMENTATION=westmere ./simdjson SECONDS FILE...
//
// Each file is parsed from memory, again and again for SECONDS, by one parser that keeps its
// buffers. A file whose name ends in .ndjson or .jsonl is read as JSON Lines, on one thread.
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

static bool ends_with(std::string_view text, std::string_view end) {
  return text.size() >= end.size() && text.substr(text.size() - end.size()) == end;
}

// Returns the number of root values, and throws at the first fault.
static size_t parse(simdjson::dom::parser &parser, const simdjson::padded_string &json, bool lines) {
  if (!lines) {
    parser.parse(json).value();
    return 1;
  }
  size_t count = 0;
  simdjson::dom::document_stream documents = parser.parse_many(json);
  for (auto document : documents) {
    document.value();
    count++;
  }
  return count;
}

static void measure(const char *path, double budget) {
  const simdjson::padded_string json = simdjson::padded_string::load(path);
  const bool lines = ends_with(path, ".ndjson") || ends_with(path, ".jsonl");
  simdjson::dom::parser parser;
#ifdef SIMDJSON_THREADS_ENABLED
  parser.threaded = false;
#endif
  const size_t values = parse(parser, json, lines);
  double best = 1e9;
  const Clock::time_point begun = Clock::now();
  do {
    const Clock::time_point start = Clock::now();
    parse(parser, json, lines);
    best = std::min(best, seconds_since(start));
  } while (seconds_since(begun) < budget);
  std::printf("{\"implementation\":\"%s\",\"bytes\":%zu,\"values\":%zu,\"bestSeconds\":%.9f}\n",
              simdjson::get_active_implementation()->name().c_str(), json.size(), values, best);
}

int main(int count, char **arguments) {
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
