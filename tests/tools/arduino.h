// Enough of an Arduino to run the sketch: stdin is its serial port, and each '.' in it lets a
// millisecond pass. At each '?' it prints the two motors' signed duty.
#include <cstdio>
#include <cstdlib>
#include <cstring>

const int OUTPUT = 1;
unsigned long now = 0;
int pins[16], waiting = EOF;

struct {
  void begin(long) {}
  bool available() { return waiting != EOF; }
  int read() { int byte = waiting; waiting = EOF; return byte; }
} Serial;

unsigned long millis() { return now; }
void pinMode(int, int) {}
void digitalWrite(int pin, int value) { pins[pin] = value; }
void analogWrite(int pin, int value) { pins[pin] = value; }
void setup(), loop();

int main() {
  setup();
  for (int byte; (byte = getchar()) != EOF; loop()) {
    if (byte == '.') now++;
    else if (byte == '?') printf("%d %d\n", pins[4] ? -pins[5] : pins[5], pins[7] ? -pins[6] : pins[6]);
    else waiting = byte;
  }
}
