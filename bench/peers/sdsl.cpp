// sdsl build TEXT INDEX
// sdsl count|locate INDEX PATTERNS LENGTH OUT   patterns of one length, joined
// sdsl extract INDEX STARTS LENGTH OUT          one start a line
#include "csa.hpp"

using index_type = sampled_csa<wavelet_tree<sdsl::wt_huff>>;

static void count(const index_type& index, const std::string& input, size_t length, std::ofstream& out) {
    std::string patterns = read_file(input);
    std::vector<uint64_t> counts(patterns.size() / length);
    timed([&] {
        const char* p = patterns.data();
        for (size_t i = 0; i < counts.size(); i++, p += length) counts[i] = sdsl::count(index, p, p + length);
    });
    for (size_t i = 0; i < counts.size(); i++) out << i << '\t' << counts[i] << '\n';
}

static void locate(const index_type& index, const std::string& input, size_t length, std::ofstream& out) {
    std::string patterns = read_file(input);
    std::vector<sdsl::int_vector<64>> hits(patterns.size() / length);
    timed([&] {
        const char* p = patterns.data();
        for (size_t i = 0; i < hits.size(); i++, p += length) hits[i] = sdsl::locate(index, p, p + length);
    });
    for (size_t i = 0; i < hits.size(); i++)
        for (uint64_t start : hits[i]) out << i << "\t+\t" << start << '\t' << start + length << '\n';
}

static void extract(const index_type& index, const std::string& input, size_t length, std::ofstream& out) {
    std::vector<uint64_t> starts;
    std::ifstream in(input);
    for (uint64_t start; in >> start;) starts.push_back(start);
    std::string text(starts.size() * length, '\0');
    timed([&] {
        for (size_t i = 0; i < starts.size(); i++)
            sdsl::extract(index, starts[i], starts[i] + length - 1, text.begin() + i * length);
    });
    for (size_t i = 0; i < starts.size(); i++) out << starts[i] << '\t' << text.substr(i * length, length) << '\n';
}

static void run(const arguments& args) {
    const std::string& verb = args.at(0);
    if (verb == "build") return build<index_type>(args.at(1), args.at(2), "index");
    auto query = verb == "count" ? count : verb == "locate" ? locate : verb == "extract" ? extract : nullptr;
    if (!query) throw std::runtime_error("unknown command " + verb);
    index_type index;
    load(index, args.at(1) + "/index");
    auto out = create(args.at(4));
    query(index, args.at(2), std::stoul(args.at(3)), out);
    out.close();
}

int main(int argc, char** argv) { return drive(argc, argv, run); }
