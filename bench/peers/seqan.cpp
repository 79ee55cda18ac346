// seqan build FASTA INDEX              one record
// seqan search INDEX READS EDITS OUT   both strands
#include <cereal/archives/binary.hpp>
#include <seqan3/alphabet/nucleotide/dna5.hpp>
#include <seqan3/search/fm_index/bi_fm_index.hpp>
#include <seqan3/search/search.hpp>

#include "driver.hpp"

// SeqAn3's default index, but at sample rate 32 in text order. With dna5, an N
// in the text is a mismatch, as it is in ixstore.
using csa = sdsl::csa_wt<seqan3::default_sdsl_index_type::wavelet_tree_type, 32, 10'000'000,
                         sdsl::text_order_sa_sampling<sdsl::bit_vector>, sdsl::isa_sampling<>, sdsl::plain_byte_alphabet>;
using index_type = seqan3::bi_fm_index<seqan3::dna5, seqan3::text_layout::single, csa>;
using sequence = std::vector<seqan3::dna5>;

static std::vector<sequence> read_fasta(const std::string& path) {
    std::vector<sequence> records;
    std::ifstream in(path);
    for (std::string line; std::getline(in, line);) {
        if (line.starts_with('>'))
            records.emplace_back();
        else
            for (char c : line) records.at(records.size() - 1).push_back(seqan3::dna5{}.assign_char(c));
    }
    return records;
}

static void build(const std::string& fasta, const std::string& directory) {
    auto records = read_fasta(fasta);
    if (records.size() != 1) throw std::runtime_error(fasta + " must hold one record");
    index_type index{records[0]};
    auto out = create(directory + "/index");
    cereal::BinaryOutputArchive{out}(index);
    out.close();
}

static void run(const arguments& args) {
    if (args.at(0) == "build") return build(args.at(1), args.at(2));
    index_type index;
    std::ifstream in(args.at(1) + "/index", std::ios::binary);
    cereal::BinaryInputArchive{in}(index);

    std::vector<sequence> strands;
    for (const sequence& read : read_fasta(args.at(2))) {
        sequence other(read.rbegin(), read.rend());
        for (auto& base : other) base = base.complement();
        strands.push_back(read);
        strands.push_back(other);
    }
    namespace cfg = seqan3::search_cfg;
    auto config = cfg::max_error_total{cfg::error_count{static_cast<uint8_t>(std::stoi(args.at(3)))}} | cfg::hit_all{};
    std::vector<std::pair<size_t, size_t>> hits;
    timed([&] {
        for (auto&& hit : seqan3::search(strands, index, config)) hits.emplace_back(hit.query_id(), hit.reference_begin_position());
    });
    auto out = create(args.at(4));
    for (auto [strand, start] : hits) out << strand / 2 << '\t' << "+-"[strand % 2] << '\t' << start << '\n';
    out.close();
}

int main(int argc, char** argv) { return drive(argc, argv, run); }
