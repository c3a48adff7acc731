"""What a shop is: master data, orders, plans, state and what can happen to them. No decisions are made here."""
