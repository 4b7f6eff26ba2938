#include "isolation/protocol.hpp"

int main() {
    return tapline::serve_unit();
}
