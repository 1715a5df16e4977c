# yaml-language-server: $schema=../../schemas/fizz-buzz.schema.json
$schema: ../../schemas/fizz-buzz.schema.json
n: 15
words:
  fizz: Fizz
  buzz: Buzz
