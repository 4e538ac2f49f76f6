shop:
  vat-percent: 0
