#include "units.hpp"

#include <tapline/hosts/module.hpp>

TAPLINE_MODULE(registry) {
    add_units(registry);
}
