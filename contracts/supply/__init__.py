"""Customers, connections, contracts and Flex stages."""
