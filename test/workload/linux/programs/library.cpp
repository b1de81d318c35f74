// The C++ library and OpenMP, which bring their own uses of threads, futexes and files.
#include <chrono>
#include <fstream>
#include <future>
#include <iostream>
#include <omp.h>
#include <stdexcept>
#include <thread>

int main() {
  auto failing = std::async(std::launch::async, []() -> int { throw std::runtime_error("thrown in a thread"); });
  try {
    failing.get();
  } catch (const std::exception &error) {
    std::cout << error.what() << '\n';
  }

  std::promise<double> promise;
  auto future = promise.get_future();
  std::cout << (future.wait_for(std::chrono::microseconds(50)) == std::future_status::timeout) << '\n';
  std::thread([&] { promise.set_value(2.5); }).join();
  std::ofstream("value.txt") << future.get() << std::endl;
  std::cout << std::ifstream("value.txt").rdbuf();

  long squares = 0, members = 0;
#pragma omp parallel num_threads(5)
  {
#pragma omp for schedule(dynamic, 7) reduction(+ : squares)
    for (long i = 0; i < 1000; i++) squares += i * i;
#pragma omp critical
    members += 1 << omp_get_thread_num();
  }
  std::cout << squares << ' ' << members << std::endl;
}
