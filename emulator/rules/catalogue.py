"""Every rule, under the name that a profile gives it."""

from typing import Final

from emulator.engine.rule import Rule
from emulator.rules.collar import Collar
from emulator.rules.crossed_market import CrossedMarket
from emulator.rules.discretion import Discretion
from emulator.rules.display_price_sliding import DisplayPriceSliding
from emulator.rules.good_till_date import GoodTillDate
from emulator.rules.immediate import Immediate
from emulator.rules.internal_lock import InternalLock
from emulator.rules.limit_order_protection import LimitOrderProtection
from emulator.rules.market_maker_peg import MarketMakerPeg
from emulator.rules.market_order_monitor import MarketOrderMonitor
from emulator.rules.midpoint_post_only import MidpointPostOnly
from emulator.rules.minimum_quantity import MinimumQuantity
from emulator.rules.non_displayed import NonDisplayed
from emulator.rules.order_monitor import OrderMonitor
from emulator.rules.partial_post_only import PartialPostOnly
from emulator.rules.pegs import Pegs
from emulator.rules.phases import Phases
from emulator.rules.post_only_cancel import PostOnlyCancel
from emulator.rules.post_only_reprice import PostOnlyReprice
from emulator.rules.price_adjust import PriceAdjust
from emulator.rules.price_to_comply import PriceToComply
from emulator.rules.price_to_display import PriceToDisplay
from emulator.rules.pro_rata import ProRata
from emulator.rules.quote_risk import QuoteRisk
from emulator.rules.quotes import Quotes
from emulator.rules.reserve import Reserve
from emulator.rules.routing import Routing
from emulator.rules.self_trade import SelfTradePrevention
from emulator.rules.short_sale import ShortSale
from emulator.rules.stops import Stops
from emulator.rules.ticks import TickSize
from emulator.rules.trade_through import TradeThrough

# At each point rules act in this order, whatever a profile's. What sets a price or widens a
# reach comes before what restricts it, and self-trade prevention sees only what would trade.
CATALOGUE: Final[dict[str, type[Rule]]] = {
    "phases": Phases,
    "ticks": TickSize,
    "good_till_date": GoodTillDate,
    "reserve": Reserve,
    "quotes": Quotes,
    "quote_risk": QuoteRisk,
    "pegs": Pegs,
    "midpoint_post_only": MidpointPostOnly,
    "crossed_market": CrossedMarket,
    "market_maker_peg": MarketMakerPeg,
    "stops": Stops,
    "discretion": Discretion,
    "routing": Routing,
    "limit_order_protection": LimitOrderProtection,
    "order_monitor": OrderMonitor,
    "market_order_monitor": MarketOrderMonitor,
    "partial_post_only": PartialPostOnly,
    "post_only_reprice": PostOnlyReprice,
    "post_only_cancel": PostOnlyCancel,
    "trade_through": TradeThrough,
    "collar": Collar,
    "immediate": Immediate,
    "minimum_quantity": MinimumQuantity,
    "short_sale": ShortSale,
    "non_displayed": NonDisplayed,
    "price_to_comply": PriceToComply,
    "price_to_display": PriceToDisplay,
    "display_price_sliding": DisplayPriceSliding,
    "price_adjust": PriceAdjust,
    "internal_lock": InternalLock,
    "self_trade": SelfTradePrevention,
    "pro_rata": ProRata,
}
