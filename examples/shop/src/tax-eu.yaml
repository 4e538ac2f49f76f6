shop:
  vat-percent: 20
