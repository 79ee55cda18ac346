// What the drivers share. A driver writes its answers to the file that its
// last argument names, and prints the seconds that the measured part took.
#pragma once

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

using arguments = std::vector<std::string>;

inline std::string read_file(const std::string& path) {
    std::ifstream in(path, std::ios::binary | std::ios::ate);
    if (!in) throw std::runtime_error("cannot read " + path);
    std::string bytes(in.tellg(), '\0');
    in.seekg(0).read(bytes.data(), bytes.size());
    return bytes;
}

// create opens a file whose failed writes throw.
inline std::ofstream create(const std::string& path) {
    std::ofstream out;
    out.exceptions(std::ios::failbit | std::ios::badbit);
    out.open(path, std::ios::binary);
    return out;
}

template <class Work>
void timed(Work work) {
    auto start = std::chrono::steady_clock::now();
    work();
    std::printf("%.9f\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
}

// drive is a driver's main function.
inline int drive(int argc, char** argv, void (*run)(const arguments&)) {
    try {
        run(arguments(argv + 1, argv + argc));
        return 0;
    } catch (const std::exception& e) {
        std::fprintf(stderr, "%s: %s\n", argv[0], e.what());
        return 1;
    }
}
