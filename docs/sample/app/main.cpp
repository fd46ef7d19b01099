#include <greet/greet.hpp>
#include <iostream>

int main() { std::cout << greet::hello("Vix") << "\n"; }
