#include "report/reference/markdown_table.hpp"

namespace tapline::harness {
namespace {

std::string table_line(const TableRow& cells) {
    std::string line = "|";
    for (const std::string& cell : cells) {
        line += ' ';
        for (const char letter : cell) {
            line.append(letter == '|' ? "\\" : "") += letter;
        }
        line += cell.empty() ? "|" : " |";
    }
    return line + "\n";
}

} // namespace

std::string markdown_table(const TableRow& headings, const std::vector<TableRow>& rows) {
    std::string table = table_line(headings) + "|";
    for (std::size_t column = 0; column < headings.size(); ++column) {
        table += "---|";
    }
    table += "\n";
    for (const TableRow& row : rows) {
        table += table_line(row);
    }
    return table;
}

} // namespace tapline::harness
