// Times sdsl-lite's indexes (Debian's libsdsl-dev) on one text.
// g++ -O3 -march=native -DNDEBUG -std=c++14 sdsl_peer.cpp -lsdsl -ldivsufsort -ldivsufsort64
// Usage: sdsl_peer TEXT WORKDIR KIND...   KIND: fm4 fm8 fm32 rrr32 sada8
// The first run writes WORKDIR/<workload>.pat (fixed-length patterns, back to back) for every other contender.
// With FEWER=N in the environment, it draws an Nth as many.
#include <chrono>
#include <fstream>
#include <sdsl/suffix_arrays.hpp>
using namespace sdsl;
using std::string;
static double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }
static uint64_t splitmix(uint64_t &s) {
  uint64_t z = (s += 0x9e3779b97f4a7c15);
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}
static string slurp(const string &p) { std::ifstream f(p, std::ios::binary); return string(std::istreambuf_iterator<char>(f), {}); }

template <class I> string patterns(const I &ix, const string &text, const string &path, size_t m, size_t most, size_t total) {
  string out = slurp(path);
  if (!out.empty()) return out;
  uint64_t seed = m + most;
  size_t fewer = getenv("FEWER") ? atoi(getenv("FEWER")) : 1;
  for (size_t found = 0, tries = 0; found < total / fewer && out.size() < 5000 / fewer * m && tries < 2000000; tries++) {
    string p = text.substr(splitmix(seed) % (text.size() - m), m);
    size_t c = count(ix, p.begin(), p.end());
    if (c <= most) out += p, found += c;
  }
  std::ofstream(path, std::ios::binary) << out;
  return out;
}

template <class I> void run(const string &kind, const string &file, const string &dir) {
  string text = slurp(file), saved = dir + "/" + kind + ".sdsl";
  I ix;
  double t = now();
  printf("%s", kind.c_str());
  if (!load_from_file(ix, saved)) {
    cache_config cc(true, dir);
    construct(ix, file, cc, 1);
    printf(" build_mb_s=%.2f", text.size() / 1e6 / (now() - t));
    store_to_file(ix, saved);
  }
  printf(" size=%.3f", (double)size_in_bytes(ix) / text.size());
  struct { const char *name; size_t m, most; } loads[] = {{"locate5", 5, 200000}, {"locate10", 10, 200000}, {"rare20", 20, 10}};
  for (auto w : loads) {
    string ps = patterns(ix, text, dir + "/" + w.name + ".pat", w.m, w.most, 1000000);
    size_t occ = 0, sum = 0, q = ps.size() / w.m;
    t = now();
    for (size_t i = 0; i < ps.size(); i += w.m)
      for (auto offset : locate(ix, ps.begin() + i, ps.begin() + i + w.m)) occ++, sum += offset;
    printf(" %s_ns=%.1f %s_occ=%zu %s_sum=%zu", w.name, (now() - t) * 1e9 / (w.most > 10 ? occ : q), w.name, occ, w.name, sum);
  }
  string ps = patterns(ix, text, dir + "/count20.pat", 20, -1, -1);
  size_t sum = 0;
  t = now();
  for (size_t i = 0; i < ps.size(); i += 20) sum += count(ix, ps.begin() + i, ps.begin() + i + 20);
  printf(" count20_ns=%.0f count20_occ=%zu", (now() - t) * 1e9 / (ps.size() / 20), sum);
  uint64_t seed = 1;
  t = now();
  for (int i = 0; i < 10000; i++) {
    size_t at = splitmix(seed) % (text.size() - 100);
    if (extract(ix, at, at + 99) != text.substr(at, 100)) abort();
  }
  printf(" extract100_ns=%.0f\n", (now() - t) * 1e9 / 10000);
}

template <uint32_t S> using Fm = csa_wt<wt_huff<bit_vector, rank_support_v5<>, select_support_scan<>, select_support_scan<0>>, S, 2 * S, text_order_sa_sampling<bit_vector_il<>>>;
int main(int argc, char **argv) {
  for (int i = 3; i < argc; i++) {
    string k = argv[i];
    if (k == "fm4") run<Fm<4>>(k, argv[1], argv[2]);
    if (k == "fm8") run<Fm<8>>(k, argv[1], argv[2]);
    if (k == "fm32") run<Fm<32>>(k, argv[1], argv[2]);
    if (k == "rrr32") run<csa_wt<wt_huff<rrr_vector<63>>, 32, 64>>(k, argv[1], argv[2]);
    if (k == "sada8") run<csa_sada<enc_vector<>, 8, 16>>(k, argv[1], argv[2]);
    fflush(stdout);
  }
}
