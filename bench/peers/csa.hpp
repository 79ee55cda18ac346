// sdsl-lite's index with its fastest settings at sample rate 32.
#pragma once

#include <sdsl/suffix_arrays.hpp>

#include "driver.hpp"

// No query here selects, so no time or space goes into supporting it.
template <template <class...> class Shape>
using wavelet_tree = Shape<sdsl::bit_vector, sdsl::rank_support_v<>, sdsl::select_support_scan<1>,
                           sdsl::select_support_scan<0>, sdsl::byte_tree<>>;

// Samples in text order halve the steps of a locate, against the default.
template <class Tree>
using sampled_csa = sdsl::csa_wt<Tree, 32, 32, sdsl::text_order_sa_sampling<sdsl::bit_vector>>;

template <class Index>
void build(const std::string& text, const std::string& directory, const std::string& name) {
    Index index;
    sdsl::cache_config scratch(true, directory, name);
    sdsl::construct(index, text, scratch, 1);
    if (!sdsl::store_to_file(index, directory + "/" + name)) throw std::runtime_error("cannot write " + name);
}

template <class Index>
void load(Index& index, const std::string& path) {
    if (!sdsl::load_from_file(index, path)) throw std::runtime_error("cannot read " + path);
}
