# yaml-language-server: $schema=../../schemas/sweep.schema.json
$schema: ../../schemas/sweep.schema.json
product:
  - train.rate: [0.01, 0.1, 1, 10]
  - train.batchSize: [8, 64, 512]
