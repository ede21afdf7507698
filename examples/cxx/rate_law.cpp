// fjit.h from C++11: smart pointers own the handles, errors become exceptions, and a lambda is a
// host function.
#include <fjit.h>

#include <cstdlib>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <vector>

namespace {

template <typename T> using owner = std::unique_ptr<T, void (*)(T *)>;

template <typename T> owner<T> own(T *handle, void (*release)(T *), const fjit_error &error) {
    if (!handle)
        throw std::runtime_error(error.message);
    return owner<T>(handle, release);
}

void check(fjit_status status, const fjit_error &error) {
    if (status != FJIT_OK)
        throw std::runtime_error(error.message);
}

std::vector<double> rates(const char *law, const std::vector<double> &substrate, double enzyme) {
    fjit_error error;
    const auto engine = own(fjit_engine_new(nullptr, &error), fjit_engine_release, error);
    const auto library = own(fjit_library_new(&error), fjit_library_free, error);

    fjit_host_function catalysed{};
    catalysed.size = sizeof catalysed;
    catalysed.name = "catalysed";
    catalysed.signature = "f64 -> f64";
    catalysed.context = &enzyme;
    // An exception must not leave a host function.
    catalysed.call = [](void *context, const fjit_scalar *x, fjit_scalar *result) noexcept {
        result->f64 = *static_cast<double *>(context) * x[0].f64;
    };
    check(fjit_library_add_function(library.get(), &catalysed, &error), error);

    fjit_options options{};
    options.size = sizeof options;
    options.library = library.get();
    const auto kernel = own(fjit_compile(engine.get(), "stella", law, "s", &options, &error),
                            fjit_kernel_release, error);

    std::vector<double> result(substrate.size());
    const void *inputs[] = {substrate.data()};
    void *outputs[] = {result.data()};
    check(fjit_run(kernel.get(), result.size(), inputs, outputs, &error), error);
    return result;
}

} // namespace

int main() try {
    const std::vector<double> found = rates("catalysed(s / (2 + s))", {0, 2, 6}, 8);
    for (double rate : found)
        std::cout << rate << '\n';
    return found == std::vector<double>{0, 4, 6} ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception &problem) {
    std::cerr << problem.what() << '\n';
    return EXIT_FAILURE;
}
