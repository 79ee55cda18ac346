// hairpins build TEXT INDEX
// hairpins search INDEX OUT
//
// The seven motifs of the thesis (T. Schnattinger, Ulm 2010, section 8.3.2) by
// its algorithm 7.1, on sdsl-lite's bidirectional search. As in ixstore, each
// placement of a loop is reported once, with its longest stem.
#include <algorithm>
#include <set>
#include <string_view>

#include "csa.hpp"

// Bidirectional search needs a tree that keeps the order of the letters.
using tree = wavelet_tree<sdsl::wt_hutu>;
using forward_index = sampled_csa<tree>;
using reverse_index = sdsl::csa_wt<tree, 1 << 20, 1 << 20>;

struct hairpin {
    int min_stem, max_stem;
    // Each form of the loop lists the letters allowed at each place. No two
    // forms match the same word.
    std::vector<std::vector<std::string>> loops;
};

static std::vector<hairpin> thesis_motifs() {
    using form = std::vector<std::string>;
    const form ggac{"G", "G", "A", "C"};
    std::set<form> inserted{ggac};
    for (size_t at = 0; at <= ggac.size(); at++)
        for (const char* letter : {"A", "C", "G", "T"}) {
            form loop = ggac;
            loop.insert(loop.begin() + at, letter);
            inserted.insert(loop);
        }
    return {{20, 50, {form(3, "ACGT")}}, {10, 50, {ggac}},          {10, 15, {inserted.begin(), inserted.end()}},
            {15, 20, {form(5, "ACGT")}}, {15, 20, {form(5, "AC")}}, {15, 20, {form(10, "AC")}},
            {15, 20, {form(15, "AC")}}};
}

static std::string_view partners(char base) {
    switch (base) {
        case 'A': return "T";
        case 'C': return "G";
        case 'G': return "CT";
        default: return "AG";
    }
}

// The rows of a word in both indexes, with inclusive bounds.
struct interval {
    uint64_t lo, hi, reverse_lo, reverse_hi;
    uint64_t size() const { return hi + 1 - lo; }
};

struct hit {
    size_t motif;
    uint64_t start, end;
};

struct searcher {
    forward_index forward;
    reverse_index reverse;
    std::vector<hairpin> motifs = thesis_motifs();
    std::vector<hit> hits;

    interval left(const interval& w, char c) const {
        interval r;
        sdsl::bidirectional_search(forward, w.lo, w.hi, w.reverse_lo, w.reverse_hi, c, r.lo, r.hi, r.reverse_lo, r.reverse_hi);
        return r;
    }

    interval right(const interval& w, char c) const {
        interval r;
        sdsl::bidirectional_search(reverse, w.reverse_lo, w.reverse_hi, w.lo, w.hi, c, r.reverse_lo, r.reverse_hi, r.lo, r.hi);
        return r;
    }

    void report(size_t motif, uint64_t row, uint64_t length) {
        uint64_t start = forward[row];
        hits.push_back({motif, start, start + length});
    }

    void stem(size_t motif, const interval& w, int pairs, uint64_t length) {
        if (pairs == motifs[motif].max_stem) {
            for (uint64_t row = w.lo; row <= w.hi; row++) report(motif, row, length);
            return;
        }
        bool enough = pairs >= motifs[motif].min_stem;
        uint64_t unseen = w.size();
        for (char d : {'A', 'C', 'G', 'T'}) {
            interval wd = right(w, d);
            if (wd.size() == 0) continue;
            uint64_t unpaired = wd.size();
            for (char c : partners(d)) {
                interval cwd = left(wd, c);
                if (cwd.size() == 0) continue;
                stem(motif, cwd, pairs + 1, length + 2);
                if ((unpaired -= cwd.size()) == 0) break;
            }
            for (uint64_t row = wd.lo; enough && unpaired > 0; row++)
                if (partners(d).find(forward.bwt[row]) == std::string_view::npos) {
                    report(motif, row, length);
                    unpaired--;
                }
            if ((unseen -= wd.size()) == 0) return;
        }
        // No letter follows the word that ends the text, which sorts first.
        if (enough) report(motif, w.lo, length);
    }

    void loop(size_t motif, const std::vector<std::string>& form, const interval& w, size_t length) {
        if (length == form.size()) return stem(motif, w, 0, length);
        for (char c : form[length])
            if (interval wc = right(w, c); wc.size() > 0) loop(motif, form, wc, length + 1);
    }

    void search() {
        uint64_t last = forward.size() - 1;
        for (size_t motif = 0; motif < motifs.size(); motif++)
            for (const auto& form : motifs[motif].loops) loop(motif, form, {0, last, 0, last}, 0);
    }
};

static void build_both(const std::string& path, const std::string& directory) {
    std::string reversed = directory + "/reversed";
    {
        std::string text = read_file(path);
        std::reverse(text.begin(), text.end());
        create(reversed) << text;
    }
    build<forward_index>(path, directory, "forward");
    build<reverse_index>(reversed, directory, "reverse");
    std::remove(reversed.c_str());
}

static void run(const arguments& args) {
    if (args.at(0) == "build") return build_both(args.at(1), args.at(2));
    searcher s;
    load(s.forward, args.at(1) + "/forward");
    load(s.reverse, args.at(1) + "/reverse");
    timed([&] { s.search(); });
    auto out = create(args.at(2));
    for (const hit& h : s.hits) out << h.motif << "\t+\t" << h.start << '\t' << h.end << '\n';
    out.close();
}

int main(int argc, char** argv) { return drive(argc, argv, run); }
