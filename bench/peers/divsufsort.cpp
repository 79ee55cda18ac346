// divsufsort TEXT OUT
//
// The answer is a 64-bit FNV-1a hash, by entries, of each block of the array.
#include <divsufsort.h>

#include <algorithm>
#include <memory>

#include "driver.hpp"

static void run(const arguments& args) {
    std::string text = read_file(args.at(0));
    std::unique_ptr<saidx_t[]> sa(new saidx_t[text.size()]);
    timed([&] {
        if (divsufsort(reinterpret_cast<const sauchar_t*>(text.data()), sa.get(), text.size()) != 0)
            throw std::runtime_error("sorting failed");
    });
    auto out = create(args.at(1));
    const size_t block = 1 << 16;
    for (size_t row = 0; row < text.size(); row += block) {
        uint64_t hash = 14695981039346656037u;
        for (size_t i = row; i < std::min(row + block, text.size()); i++) hash = (hash ^ sa[i]) * 1099511628211u;
        out << row << '\t' << hash << '\n';
    }
    out.close();
}

int main(int argc, char** argv) { return drive(argc, argv, run); }
