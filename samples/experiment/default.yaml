# yaml-language-server: $schema=../../schemas/experiment.schema.json
$schema: ../../schemas/experiment.schema.json
data:
  size: 2000
train:
  epochs: 5
