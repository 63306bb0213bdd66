from .product import Product

SCHOOLOGY = Product("schoology", needs_comment=True)
