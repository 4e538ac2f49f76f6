import { Configuration, Import } from 'beanbed';
import { Cart } from './cart.js';
import { Catalog } from './catalog.js';
import { Checkout } from './checkout.js';
import { Journal, LoggingConfig } from './logging.js';
import { FileOrderStore, MemoryOrderStore } from './order-store.js';
import { CardGateway } from './payments.js';
import { Sales } from './sales.js';
import { ShopServer } from './shop-server.js';
import { TaxConfig } from './tax.js';

/** The whole shop. Start-up and teardown follow the dependencies, so the list can be in any order. */
@Configuration()
@Import(
  ShopServer,
  Checkout,
  Cart,
  Catalog,
  TaxConfig,
  CardGateway,
  MemoryOrderStore,
  FileOrderStore,
  LoggingConfig,
  Journal,
  Sales,
)
export class ShopConfig {}
